using System.CommandLine;
using System.Text.Json.Nodes;
using Spate.Cli.Discovery;
using Spate.Cli.Swarms;
using Spate.Cli.Terminal;
using Spate.Crawling;
using Spate.Metadata;

namespace Spate.Cli.Commands.Dht;

internal sealed class CrawlCommand : DiscoveryCommand
{
    private static readonly CrawlerOptions Usual = new();

    private readonly Option<string> _output = new("--output", "-o") { Description = "Also save each HASH.torrent here", HelpName = "DIR" };
    private readonly Option<int?> _count = Flags.Count("--count", "Stop after this many torrents");
    private readonly Option<TimeSpan?> _duration = Durations.Option("--duration", "Stop after this long");
    private readonly Option<int?> _parallel = Flags.Count("--parallel", $"Fetch this many at once (default {Usual.Parallelism})");
    private readonly Option<int?> _queue = Flags.Count("--queue", $"Let this many hashes wait (default {Usual.QueueLimit})");
    private readonly Option<int?> _rate =
        Flags.Count("--rate", $"Nodes to ask, and fetches to begin, a second (default {Usual.Rate})");
    private readonly Option<TimeSpan?> _timeout = Durations.Option("--timeout", "Give up on a torrent after this long (default 1m)");

    private readonly Option<string> _state = new("--state")
    {
        Description = "Keep the queue, the hashes seen and the useful nodes here, not in Spate's own state folder",
        HelpName = "DIR",
    };

    public CrawlCommand()
        : base(
            "crawl",
            "List the torrents in the DHT as JSON lines, fetching none of their content",
            heeded: ["--dht-node", "--no-port-mapping", "--transport", "--encryption", "--download-limit"],
            "spate dht crawl --count 100",
            "spate dht crawl -o torrents --duration 1h >> found.jsonl")
    {
        foreach (Option option in (Option[])[_output, _count, _duration, _parallel, _queue, _rate, _timeout, _state])
        {
            Add(option);
        }
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        ClientOptions network = DhtCommand.RequireDht(await ClientOptionsAsync(arguments, cancellationToken));
        var options = new CrawlerOptions
        {
            StateDirectory = arguments.GetValue(_state) ?? network.StateDirectory,
            TorrentDirectory = arguments.GetValue(_output),
            Parallelism = arguments.GetValue(_parallel) ?? Usual.Parallelism,
            QueueLimit = arguments.GetValue(_queue) ?? Usual.QueueLimit,
            Rate = arguments.GetValue(_rate) ?? Usual.Rate,
            FetchTimeout = arguments.GetValue(_timeout) ?? Usual.FetchTimeout,
        };
        if (options.TorrentDirectory is { } folder)
        {
            OutputFolder.Prepare(folder);
        }

        await using var client = new TorrentClient(network with { StateDirectory = options.StateDirectory });
        using CancellationTokenSource stop = DhtCommand.After(arguments.GetValue(_duration) ?? TimeSpan.Zero, cancellationToken);
        Task warning = WarnIfAloneAsync(client, stop.Token);
        try
        {
            var crawler = new DhtCrawler(client, options);
            await foreach (Metainfo torrent in crawler.CrawlAsync(stop.Token).Take(arguments.GetValue(_count) ?? int.MaxValue))
            {
                if (!JsonLine.Print(ToJson(torrent)))
                {
                    break;
                }
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // A crawl has no end of its own, so being stopped is no failure.
        }

        await stop.CancelAsync();
        await warning.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Success;
    }

    private static async Task WarnIfAloneAsync(TorrentClient client, CancellationToken cancellationToken)
    {
        await Task.Delay(TimeSpan.FromSeconds(15), cancellationToken);
        if (client.Dht!.NodeCount == 0)
        {
            Console.Error.WriteLine("No DHT node has answered yet. Check the network, and that UDP is not blocked.");
        }
    }

    private static JsonObject ToJson(Metainfo torrent) => new()
    {
        ["hash"] = torrent.Hashes.ToString(),
        ["name"] = torrent.Name,
        ["size"] = torrent.Length,
        ["files"] = JsonLine.ArrayOf(torrent.Files, file => new JsonObject { ["path"] = file.Path, ["length"] = file.Length }),
    };
}
