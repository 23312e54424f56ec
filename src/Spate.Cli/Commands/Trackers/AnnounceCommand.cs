using System.CommandLine;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Spate.Cli.Discovery;
using Spate.Cli.Terminal;
using Spate.Discovery.Trackers;
using Spate.Metadata;

namespace Spate.Cli.Commands.Trackers;

internal sealed class AnnounceCommand : TrackerCommand
{
    private readonly Argument<string> _swarm = new("HASH") { Description = "An info hash, a magnet link or a .torrent" };
    private readonly Option<string> _event =
        Flags.Choice("--event", "What to report (default started)", "started", "completed", "stopped", "none");
    private readonly Option<long?> _left = Sizes.Option("--left", "How much to report as missing; 0 announces a seeder");
    private readonly Option<string> _peerId = new("--peer-id") { Description = "The 20 characters to announce as", HelpName = "ID" };

    public AnnounceCommand()
        : base(
            "announce",
            "Announce to a tracker, and print the peers that it lists",
            "spate tracker announce udp://tracker.example:6969 08ada5a7a6183aae1e09d831df6748d566095a10",
            "spate tracker announce https://tracker.example/announce sintel.torrent --json")
    {
        Add(_swarm);
        Add(_event);
        Add(_left);
        Add(_peerId);
    }

    protected override async Task AskAsync(
        ITracker tracker, TorrentClient client, ParseResult arguments, CancellationToken cancellationToken)
    {
        MagnetLink swarm = LinkOf(await ReadSwarmAsync(arguments.GetRequiredValue(_swarm), client, cancellationToken));
        AnnounceEvent reason = Enum.Parse<AnnounceEvent>(arguments.GetValue(_event) ?? "started", ignoreCase: true);
        var request = new AnnounceRequest
        {
            InfoHash = swarm.Hashes.Primary,
            PeerId = arguments.GetValue(_peerId) is not { } id ? client.PeerId
                : Encoding.UTF8.GetBytes(id) is { Length: 20 } bytes ? bytes
                : throw CommandException.BadInput("--peer-id takes exactly 20 ASCII characters."),
            Port = client.Port,
            Event = reason,
            Left = arguments.GetValue(_left) ?? (reason == AnnounceEvent.Completed ? 0 : swarm.Length ?? 1),
        };
        AnnounceResponse answer = await tracker.AnnounceAsync(request, cancellationToken);
        if (arguments.GetValue(Json))
        {
            JsonLine.Print(ToJson(request, answer));
        }
        else
        {
            Print(answer);
        }
    }

    private static JsonObject ToJson(AnnounceRequest request, AnnounceResponse answer) => new()
    {
        ["infoHash"] = request.InfoHash.ToString(),
        ["interval"] = (long)answer.Interval.TotalSeconds,
        ["minInterval"] = (long?)answer.MinInterval?.TotalSeconds,
        ["seeders"] = answer.Seeders,
        ["leechers"] = answer.Leechers,
        ["downloads"] = answer.Downloads,
        ["warning"] = answer.Warning,
        ["externalAddress"] = answer.ExternalAddress?.ToString(),
        ["peers"] = JsonLine.ArrayOf(answer.Peers, peer => peer.ToString()),
    };

    // Only the peers go to standard output, so that they can be piped.
    private static void Print(AnnounceResponse answer)
    {
        if (answer.Warning is { } warning)
        {
            Console.Error.WriteLine($"The tracker warns: {TerminalText.Safe(warning)}");
        }

        Console.Error.WriteLine(
            $"seeders {(object?)answer.Seeders ?? "unknown"}, leechers {(object?)answer.Leechers ?? "unknown"}, " +
            $"peers listed {answer.Peers.Count}, next announce in {Durations.Format(answer.Interval)}");
        foreach (IPEndPoint peer in answer.Peers)
        {
            Console.WriteLine(peer);
        }
    }
}
