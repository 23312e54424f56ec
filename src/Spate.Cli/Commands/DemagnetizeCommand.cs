using System.CommandLine;
using Spate.Cli.Swarms;
using Spate.Cli.Terminal;
using Spate.Metadata;

namespace Spate.Cli.Commands;

internal sealed class DemagnetizeCommand : CliCommand
{
    private const int AtOnce = 16;
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromMinutes(2);

    private readonly Argument<string[]> _magnets = new("MAGNET") { Description = "A magnet link or an info hash" };

    private readonly Option<string> _batch = new("--batch")
    {
        Description = "A file of links, one a line, with # for comments; - for standard input",
        HelpName = "FILE",
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = $"A path with {{name}} or {{hash}} in it, a folder, or - for standard output (default {OutputTemplate.Default})",
        HelpName = "TEMPLATE",
    };

    private readonly Option<TimeSpan?> _timeout = Durations.Option("--timeout", "Give up on a link after this long (default 2m; 0: never)");
    private readonly NetworkFlags _network;

    public DemagnetizeCommand()
        : base(
            "demagnetize",
            "Turn magnet links into .torrent files, without downloading their content",
            "spate demagnetize 'magnet:?xt=urn:btih:08ada5a7a6183aae1e09d831df6748d566095a10'",
            "spate demagnetize --batch links.txt -o 'torrents/{hash}.torrent' --timeout 30s")
    {
        Add(_magnets);
        Add(_batch);
        Add(_output);
        Add(_timeout);
        _network = new NetworkFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        IReadOnlyList<string> batch = arguments.GetValue(_batch) is { } file ? await Sources.ReadListAsync(file, cancellationToken) : [];
        string[] links = [.. (arguments.GetValue(_magnets) ?? []).Concat(batch).Distinct()];
        using var output = new OutputTemplate(arguments.GetValue(_output) ?? OutputTemplate.Default);
        if (links is [])
        {
            throw CommandException.BadInput("Give a magnet link, or a --batch file that holds some.");
        }

        if (links.Length > 1 && !output.SuitsMany)
        {
            throw CommandException.BadInput("For several links, --output needs {name} or {hash} in it, or a folder.");
        }

        if (!output.IsStandardOutput)
        {
            OutputFolder.Prepare(output.Folder);
        }

        await using var session = new Session(arguments, await _network.ClientOptionsAsync(arguments, cancellationToken));
        return await session.RunEachAsync(links, link => SaveAsync(session, link, output, arguments, cancellationToken), AtOnce);
    }

    private async Task SaveAsync(
        Session session, string link, OutputTemplate output, ParseResult arguments, CancellationToken cancellationToken)
    {
        TorrentSource source = await Sources.ReadAsync(link, cancellationToken);
        AddOptions options = _network.AddOptions(arguments) with { MetadataOnly = true };
        Torrent torrent = await session.Client.AddAsync(source, options, cancellationToken);
        if (!session.Claim(torrent))
        {
            return;
        }

        try
        {
            var patience = new Patience(arguments.GetValue(_timeout) ?? DefaultTimeout, session.Client);
            await patience.WaitAsync(torrent, torrent.WaitForMetadataAsync(cancellationToken));
            if (output.IsStandardOutput)
            {
                await TorrentOutput.SaveAsync(torrent.Metainfo!, Sources.StandardInput, cancellationToken);
            }
            else
            {
                session.Display.Result(await output.SaveAsync(torrent.Metainfo!, cancellationToken));
            }
        }
        finally
        {
            await session.LeaveAsync(torrent, finished: true);
        }
    }
}
