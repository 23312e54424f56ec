using System.CommandLine;
using Microsoft.Extensions.Logging;
using Spate.Cli.Progress;
using Spate.Cli.Terminal;
using Spate.Metadata;

namespace Spate.Cli.Swarms;

/// <summary>A client and its display, for as long as a command runs. Disposing it saves the state of what is unfinished.</summary>
internal sealed class Session : IAsyncDisposable
{
    private readonly HashSet<Torrent> _claimed = [];

    public Session(ParseResult arguments, ClientOptions options)
    {
        LogLevel? level = LogLevels.Of(arguments);
        Client = new TorrentClient(options with { LoggerFactory = new LineLog(level, Log) });
        Display = new Display(level, options.UseDht);
    }

    public TorrentClient Client { get; }

    public Display Display { get; }

    /// <summary>Follows a torrent on the display. False if an earlier argument stands for the same torrent.</summary>
    public bool Claim(Torrent torrent)
    {
        lock (_claimed)
        {
            if (!_claimed.Add(torrent))
            {
                return false;
            }
        }

        Display.Follow(torrent);
        return true;
    }

    /// <summary>Runs a job for each argument. A failure gets its line and does not stop the rest. Returns the worst code.</summary>
    public async Task<int> RunEachAsync(IReadOnlyList<string> arguments, Func<string, Task> job, int atOnce = int.MaxValue)
    {
        using var slots = new SemaphoreSlim(atOnce);
        return (await Task.WhenAll(arguments.Select(RunAsync))).Max();

        async Task<int> RunAsync(string argument)
        {
            await slots.WaitAsync();
            try
            {
                await job(argument);
                return ExitCode.Success;
            }
            catch (Exception error) when (ExitCode.For(error) is { } code)
            {
                string label = arguments.Count == 1 ? "" : $"{Label(argument)}: ";
                Display.Note($"spate: {(error.Message.StartsWith(label, StringComparison.Ordinal) ? "" : label)}{error.Message}");
                return code;
            }
            finally
            {
                slots.Release();
            }
        }
    }

    /// <summary>Takes a torrent out, and keeps its resume record unless there is nothing left to resume.</summary>
    public Task LeaveAsync(Torrent torrent, bool finished)
    {
        Display.Forget(torrent);
        return finished ? Client.RemoveAsync(torrent) : Client.CloseAsync(torrent);
    }

    public async ValueTask DisposeAsync()
    {
        await Display.DisposeAsync();
        await Client.DisposeAsync();
    }

    /// <summary>A link's trackers and a URL's query are long, and may hold a passkey.</summary>
    private static string Label(string argument) =>
        MagnetLink.TryParse(argument, out MagnetLink? link) ? link.Name ?? link.Hashes.ToString() : argument.Split('?')[0];

    // The client may log before the display exists.
    private void Log(string line) => (Display is null ? Console.Error.WriteLine : (Action<string>)Display.Note)(line);
}
