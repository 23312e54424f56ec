using System.CommandLine;
using System.Text.Json.Nodes;
using Spate.Cli.Discovery;
using Spate.Discovery.Trackers;
using Spate.Metadata;

namespace Spate.Cli.Commands.Trackers;

internal sealed class ScrapeCommand : TrackerCommand
{
    private readonly Argument<string[]> _swarms = new("HASH")
    {
        Description = "An info hash, a magnet link or a .torrent; with several, each gets a line",
        Arity = ArgumentArity.OneOrMore,
    };

    public ScrapeCommand()
        : base(
            "scrape",
            "Ask a tracker how large swarms are, without joining them",
            "spate tracker scrape udp://tracker.example:6969 08ada5a7a6183aae1e09d831df6748d566095a10",
            "spate tracker scrape https://tracker.example/announce *.torrent --json") => Add(_swarms);

    protected override async Task AskAsync(
        ITracker tracker, TorrentClient client, ParseResult arguments, CancellationToken cancellationToken)
    {
        List<InfoHash> hashes = [];
        foreach (string swarm in arguments.GetRequiredValue(_swarms))
        {
            hashes.Add(LinkOf(await ReadSwarmAsync(swarm, client, cancellationToken)).Hashes.Primary);
        }

        IReadOnlyList<ScrapeResult> results = await tracker.ScrapeAsync([.. hashes.Distinct()], cancellationToken);
        foreach (ScrapeResult result in results)
        {
            if (arguments.GetValue(Json))
            {
                JsonLine.Print(new JsonObject
                {
                    ["infoHash"] = result.InfoHash.ToString(),
                    ["seeders"] = result.Seeders,
                    ["leechers"] = result.Leechers,
                    ["downloads"] = result.Downloads,
                });
            }
            else
            {
                Console.WriteLine($"{result.InfoHash}  seeders {result.Seeders}, leechers {result.Leechers}, downloads {result.Downloads}");
            }
        }

        if (hashes.Except(results.Select(result => result.InfoHash)).ToArray() is [var first, .. var others])
        {
            throw new TrackerException($"it does not know {first}{(others.Length > 0 ? $" and {others.Length} more" : "")}");
        }
    }
}
