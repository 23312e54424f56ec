using System.CommandLine;
using Spate.Cli.Swarms;
using Spate.Cli.Terminal;
using Spate.Metadata;

namespace Spate.Cli.Commands;

internal sealed class SeedCommand : CliCommand
{
    private readonly Argument<string[]> _paths = new("PATH")
    {
        Description = "A file or folder to share, or the .torrent of data that you have",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _data = new("--data")
    {
        Description = "The folder that holds the torrent's file or folder (default: the current one)",
        HelpName = "DIR",
    };

    private readonly Option<string> _format = Flags.Choice("--format", "The version of a new torrent (default v1)", "v1", "v2", "hybrid");
    private readonly SeedingFlags _seeding;
    private readonly NetworkFlags _network;

    public SeedCommand()
        : base(
            "seed",
            "Share files, and print their magnet link. Nothing is ever written to them",
            "spate seed holiday-photos",
            "spate seed debian.torrent --data downloads --seed-time 12h")
    {
        Add(_paths);
        Add(_data);
        Add(_format);
        _seeding = new SeedingFlags(this);
        _network = new NetworkFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        ClientOptions options = _seeding.ApplyTo(await _network.ClientOptionsAsync(arguments, cancellationToken), arguments);
        await using var session = new Session(arguments, options);
        string[] paths = arguments.GetRequiredValue(_paths);
        return await session.RunEachAsync(paths, path => SeedAsync(session, path, arguments, cancellationToken));
    }

    private static void RequireData(Torrent torrent, Session session)
    {
        int incomplete = torrent.Files.Count(file => file.VerifiedBytes < file.Length);
        string place = Path.GetFullPath(Path.Combine(torrent.Directory, torrent.Name));
        if (incomplete > 0 && torrent.Status.VerifiedBytes == 0)
        {
            throw CommandException.Failed($"None of the torrent's data is at {place}; --data takes the folder that holds it.");
        }

        if (incomplete > 0)
        {
            session.Display.Note($"{place}: {incomplete} of {torrent.Files.Count} files are missing or damaged; " +
                $"seeding the {Sizes.Format(torrent.Status.VerifiedBytes)} that are good");
        }
    }

    private async Task SeedAsync(Session session, string path, ParseResult arguments, CancellationToken cancellationToken)
    {
        Torrent torrent = await AddAsync(session, path, arguments, cancellationToken);
        if (!session.Claim(torrent))
        {
            return;
        }

        bool finished = false;
        try
        {
            await torrent.WaitForCheckAsync(cancellationToken);
            RequireData(torrent, session);
            MagnetLink link = torrent.MagnetLink;
            session.Display.Result((link with { Trackers = [.. link.Trackers.Union(_network.AddOptions(arguments).Trackers)] }).ToString());
            finished = await torrent.RunUntilStoppedAsync(cancellationToken);
        }
        finally
        {
            await session.LeaveAsync(torrent, finished);
        }
    }

    private async Task<Torrent> AddAsync(Session session, string path, ParseResult arguments, CancellationToken cancellationToken)
    {
        AddOptions options = _network.AddOptions(arguments) with { ReadOnly = true };
        string? data = arguments.GetValue(_data);
        if (data is not null || (path.EndsWith(".torrent", StringComparison.OrdinalIgnoreCase) && !Directory.Exists(path)))
        {
            TorrentSource source = await Sources.ReadAsync(path, cancellationToken);
            string folder = source.Metainfo is { } torrent ? DataFolder.Of(torrent, data ?? ".") : data ?? ".";
            return await session.Client.AddAsync(source, options with { Directory = folder }, cancellationToken);
        }

        var create = new CreateOptions { Version = Enum.Parse<TorrentVersion>(arguments.GetValue(_format) ?? "v1", ignoreCase: true) };
        return await session.Client.SeedAsync(path, create, options, cancellationToken);
    }
}
