using System.ComponentModel;
using System.Diagnostics;

namespace Spate.Cli.Streaming;

/// <summary>mpv, VLC or MPlayer on this machine.</summary>
internal sealed class LocalPlayer(string name)
{
    private readonly string _executable =
        Find(name) ?? throw CommandException.Failed($"Cannot find {name}; is it installed and on the PATH?");

    /// <summary>Ends when the player does, and ends the player when cancelled.</summary>
    public async Task PlayAsync(Uri url, bool isPlaylist, CancellationToken cancellationToken)
    {
        string[] arguments = name switch
        {
            "vlc" => ["--play-and-exit", url.AbsoluteUri],
            "mplayer" when isPlaylist => ["-playlist", url.AbsoluteUri],
            "mpv" when isPlaylist => [$"--playlist={url.AbsoluteUri}"],
            _ => [url.AbsoluteUri],
        };
        using Process player = Start(arguments);
        try
        {
            await player.WaitForExitAsync(cancellationToken);
        }
        catch (OperationCanceledException)
        {
            // Ctrl-C has reached it too; give it time to put the terminal back in order.
            if (!player.WaitForExit(TimeSpan.FromSeconds(1)))
            {
                player.Kill(entireProcessTree: true);
            }

            return;
        }

        if (player.ExitCode != 0)
        {
            throw CommandException.Failed($"{name} ended with exit code {player.ExitCode}.");
        }
    }

    /// <summary>Left to itself, .NET would look in the current folder first, where a download may have put anything.</summary>
    private static string? Find(string name)
    {
        string[] folders =
        [
            .. (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator),
            $"/Applications/{name}.app/Contents/MacOS",
            Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles), "VideoLAN", "VLC"),
            Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ProgramFilesX86), "VideoLAN", "VLC"),
        ];
        string file = OperatingSystem.IsWindows() ? $"{name}.exe" : name;
        return folders.Where(Path.IsPathFullyQualified).Select(folder => Path.Combine(folder, file)).FirstOrDefault(File.Exists);
    }

    private Process Start(string[] arguments)
    {
        try
        {
            return Process.Start(_executable, arguments);
        }
        catch (Win32Exception error)
        {
            throw CommandException.Failed(error.Message);
        }
    }
}
