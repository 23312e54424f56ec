using System.CommandLine;
using Spate.Cli.Sending;
using Spate.Cli.Swarms;
using Spate.Cli.Terminal;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Cli.Commands;

internal sealed class GetCommand : CliCommand
{
    private readonly Argument<string[]> _sources = new("SOURCE") { Description = Sources.Description, Arity = ArgumentArity.OneOrMore };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The folder to download into (default: the current one)",
        HelpName = "DIR",
    };

    private readonly Option<string[]> _select =
        new("--select") { Description = "Fetch only these files; repeatable", HelpName = "INDEX|GLOB" };
    private readonly Option<bool> _sequential = Flags.Switch("--sequential", "Fetch in order, not rarest first");
    private readonly Option<bool> _preallocate = Flags.Switch("--preallocate", "Reserve each file's space before writing to it");
    private readonly Option<Uri[]> _webSeeds = Flags.Urls("--web-seed", "Also fetch from this web server", "http", "https");
    private readonly Option<TimeSpan?> _timeout = Durations.Option("--timeout", "Give up on a torrent after this long without progress");
    private readonly Option<bool> _seed = Flags.Switch("--seed", "Keep seeding afterwards");
    private readonly SeedingFlags _seeding;
    private readonly SendingFlags _sending;
    private readonly NetworkFlags _network;

    public GetCommand()
        : base(
            "get",
            "Download torrents, carrying on from whatever is already there",
            "spate get 'magnet:?xt=urn:btih:08ada5a7a6183aae1e09d831df6748d566095a10' -o films",
            "spate get sintel.torrent --select '*.mp4' --select '*.en.srt'",
            "spate get sintel.torrent --zip --to s3://films/open",
            "spate get debian.torrent ubuntu.torrent --seed-ratio 2 --upload-limit 1MiB")
    {
        Add(_sources);
        Array.ForEach<Option>([_output, _select, _sequential, _preallocate, _webSeeds, _timeout, _seed], Add);
        _seeding = new SeedingFlags(this);
        _sending = new SendingFlags(this);
        _network = new NetworkFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        ClientOptions options = _seeding.ApplyTo(await _network.ClientOptionsAsync(arguments, cancellationToken), arguments);
        if (arguments.GetValue(_preallocate))
        {
            string? parts = options.StateDirectory is { } state ? Path.Join(state, "parts") : null;
            options = options with { Storage = new FileStorage(new FileStorageOptions { Preallocate = true, PartsDirectory = parts }) };
        }

        await using var session = new Session(arguments, options);
        string[] sources = arguments.GetRequiredValue(_sources);
        using Sender? sender =
            await _sending.OpenAsync(arguments, session, arguments.GetValue(_output) ?? ".", Seeds(arguments), cancellationToken);
        return await session.RunEachAsync(sources, source => GetAsync(session, sender, source, arguments, cancellationToken));
    }

    private bool Seeds(ParseResult arguments) => arguments.GetValue(_seed) || _seeding.AreGiven(arguments);

    private async Task GetAsync(
        Session session, Sender? sender, string argument, ParseResult arguments, CancellationToken cancellationToken)
    {
        TorrentSource source = await Sources.ReadAsync(argument, cancellationToken);
        FileChoice[] choices = [.. (arguments.GetValue(_select) ?? []).Select(pattern => new FileChoice(pattern))];
        AddOptions options = _network.AddOptions(arguments) with
        {
            Directory = arguments.GetValue(_output) ?? ".",
            Sequential = arguments.GetValue(_sequential),
            WebSeeds = arguments.GetValue(_webSeeds) ?? [],
            FilePriority = choices is []
                ? null
                : file => choices.Any(choice => choice.Matches(file.Index, file.Path)) ? Priority.Normal : Priority.Skip,
        };
        OutputFolder.Prepare(options.Directory);
        Torrent torrent = await session.Client.AddAsync(source, options, cancellationToken);
        if (!session.Claim(torrent))
        {
            return;
        }

        bool finished = false;
        try
        {
            var patience = new Patience(arguments.GetValue(_timeout), session.Client);
            await patience.WaitAsync(torrent, torrent.WaitForMetadataAsync(cancellationToken));
            Array.ForEach(choices, choice => choice.RequireMatch(torrent.Metainfo!));
            await patience.WaitAsync(torrent, torrent.WaitForCompletionAsync(cancellationToken));
            if (sender is null)
            {
                session.Display.Result(Path.GetFullPath(Path.Combine(torrent.Directory, torrent.Name)));
            }
            else
            {
                await sender.SendAsync(torrent, cancellationToken);
            }

            finished = !Seeds(arguments) || await torrent.RunUntilStoppedAsync(cancellationToken);
        }
        finally
        {
            await session.LeaveAsync(torrent, finished);
        }
    }
}
