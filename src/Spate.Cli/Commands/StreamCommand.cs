using System.CommandLine;
using Spate.Cli.Streaming;
using Spate.Cli.Swarms;
using Spate.Cli.Terminal;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Cli.Commands;

internal sealed class StreamCommand : CliCommand
{
    private readonly Argument<string> _source = Sources.Argument();

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "Keep the download in this folder (default: a temporary one, deleted at the end)",
        HelpName = "DIR",
    };

    private readonly Option<long?> _cache = Sizes.Option("--cache", "Keep this much in memory, and nothing on disk");
    private readonly Option<string> _file =
        new("--file") { Description = "The file to play (default: the largest)", HelpName = "INDEX|GLOB" };
    private readonly Option<bool> _playlist = Flags.Switch("--playlist", "Play an M3U playlist of all video and audio");
    private readonly Option<int> _httpPort = Flags.Port("--http-port", "The port of the URL (default 0: any free one)");
    private readonly Option<bool> _stdout = Flags.Switch("--stdout", "Write the file to standard output, not a URL");

    private readonly Option<bool>[] _players =
        [Flags.Switch("--mpv", "Play in mpv"), Flags.Switch("--vlc", "Play in VLC"), Flags.Switch("--mplayer", "Play in MPlayer")];

    private readonly Option<string> _kodi =
        new("--kodi") { Description = "Play on the Kodi at [USER:PASSWORD@]HOST[:PORT]", HelpName = "HOST" };
    private readonly Option<Uri[]> _webSeeds = Flags.Urls("--web-seed", "Also fetch from this web server", "http", "https");
    private readonly Option<TimeSpan?> _timeout =
        Durations.Option("--timeout", "Give up on the metadata or --stdout after this long without progress");
    private readonly NetworkFlags _network;

    public StreamCommand()
        : base(
            "stream",
            "Play a file while it downloads, and print its URL",
            "spate stream 'magnet:?xt=urn:btih:08ada5a7a6183aae1e09d831df6748d566095a10' --mpv",
            "spate stream sintel.torrent --cache 64MiB --kodi kodi:secret@living-room",
            "spate stream sintel.torrent --file '*.en.srt' --stdout | less")
    {
        Add(_source);
        Array.ForEach<Option>([_output, _cache, _file, _playlist, _httpPort, _stdout, .. _players, _kodi, _webSeeds, _timeout], Add);
        _network = new NetworkFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        Flags.RequireAtMostOne(arguments, [_stdout, .. _players, _kodi]);
        Flags.RequireAtMostOne(arguments, _playlist, _stdout);
        Flags.RequireAtMostOne(arguments, _playlist, _file);
        Flags.RequireAtMostOne(arguments, _output, _cache);

        LocalPlayer? player = _players.FirstOrDefault(arguments.GetValue) is { } flag ? new LocalPlayer(flag.Name.TrimStart('-')) : null;
        Kodi? kodi = arguments.GetValue(_kodi) is { } address ? new Kodi(address) : null;
        TorrentSource source = await Sources.ReadAsync(arguments.GetRequiredValue(_source), cancellationToken);

        await using Audience? audience = arguments.GetValue(_stdout)
            ? null
            : await Audience.GatherAsync(arguments.GetValue(_httpPort), player, kodi, cancellationToken);
        using ScratchFolder? scratch = arguments.GetValue(_output) is null && arguments.GetValue(_cache) is null ? new() : null;
        await using var session = new Session(arguments, await _network.ClientOptionsAsync(arguments, cancellationToken));

        Torrent torrent = await session.Client.AddAsync(source, AddOptions(arguments, scratch), cancellationToken);
        try
        {
            session.Claim(torrent);
            audience?.Serve(torrent);
            var patience = new Patience(arguments.GetValue(_timeout), session.Client);
            await patience.WaitAsync(torrent, torrent.WaitForMetadataAsync(cancellationToken));

            Programme programme = Choose(torrent, source, arguments);
            await (audience?.PlayAsync(torrent, programme, session.Display, cancellationToken)
                ?? patience.WaitAsync(torrent, StandardOutput.CopyAsync(programme.Files[0], cancellationToken)));
            return ExitCode.Success;
        }
        finally
        {
            await session.LeaveAsync(torrent, finished: arguments.GetValue(_output) is null);
        }
    }

    private AddOptions AddOptions(ParseResult arguments, ScratchFolder? scratch)
    {
        if (arguments.GetValue(_output) is { } folder)
        {
            OutputFolder.Prepare(folder);
        }

        return _network.AddOptions(arguments) with
        {
            Directory = scratch?.Path ?? arguments.GetValue(_output) ?? ".",

            // The parts of neighbouring files then go with the temporary folder. The client's storage keeps them in the state folder.
            Storage = scratch is null ? null : new FileStorage(),
            CacheSize = arguments.GetValue(_cache),
            OnDemand = true,
            Sequential = arguments.GetValue(_stdout) || arguments.GetValue(_playlist),
            WebSeeds = arguments.GetValue(_webSeeds) ?? [],
        };
    }

    /// <summary>Whatever the player leaves of the link goes to the rest of its programme, if there is a place to keep that.</summary>
    private Programme Choose(Torrent torrent, TorrentSource source, ParseResult arguments)
    {
        Programme programme = arguments.GetValue(_playlist)
            ? Programme.AllMedia(torrent)
            : Programme.OneFile(torrent, arguments.GetValue(_file) is { } pattern ? new FileChoice(pattern) : null, source.Magnet);
        if (arguments.GetValue(_cache) is null)
        {
            HashSet<TorrentFile> files = [.. programme.Files];
            torrent.SetFilePriorities(file => files.Contains(file) ? Priority.Normal : Priority.Skip);
        }

        return programme;
    }
}
