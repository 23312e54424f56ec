using System.CommandLine;
using Spate.Cli.Terminal;
using Spate.Metadata;

namespace Spate.Cli.Commands;

internal sealed class VerifyCommand : CliCommand
{
    private readonly Argument<string> _torrent =
        new("TORRENT") { Description = "A .torrent's path or http(s) URL, or - for standard input" };
    private readonly Option<string> _data = new("--data")
    {
        Description = "The folder that holds the torrent's file or folder. Default: the current one",
        HelpName = "DIR",
    };

    private readonly RouteFlags _route;

    public VerifyCommand()
        : base("verify", "Check files against a torrent, and name the damaged ones", "spate verify sintel.torrent --data downloads")
    {
        Arguments.Add(_torrent);
        Options.Add(_data);
        _route = new RouteFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        Metainfo torrent = await Sources.ReadTorrentAsync(arguments.GetRequiredValue(_torrent), _route, arguments, cancellationToken);
        string directory = DataFolder.Of(torrent, arguments.GetValue(_data) ?? ".");
        IReadOnlyList<DamagedFile> files;
        using (var progress = new HashProgress("Verifying"))
        {
            files = await TorrentVerifier.VerifyAsync(torrent, directory, progress, cancellationToken);
        }

        if (files.Count == 0)
        {
            Console.WriteLine(TerminalText.Safe($"{torrent.Name} is whole."));
            return ExitCode.Success;
        }

        // Files that only lie next to a damaged one are counted, not named.
        int unconfirmed = 0;
        foreach (DamagedFile file in files)
        {
            if (file.Damage == FileDamage.Unconfirmed)
            {
                unconfirmed++;
                continue;
            }

            Console.WriteLine(TerminalText.Safe($"{file.File.Path}: {Describe(file.Damage)}"));
        }

        string rest = unconfirmed == 0 ? "" : $", and {unconfirmed} sharing a piece with them could not be confirmed";
        throw CommandException.Failed(
            $"{torrent.Name} is not whole: {files.Count - unconfirmed} of {torrent.Files.Count} files failed{rest}.");
    }

    private static string Describe(FileDamage damage) => damage switch
    {
        FileDamage.Missing => "missing",
        FileDamage.WrongLength => "wrong size",
        FileDamage.Suspect => "damaged, or the file next to it is",
        _ => "damaged",
    };
}
