using System.CommandLine;
using Spate.Cli.Discovery;
using Spate.Cli.Terminal;

namespace Spate.Cli.Commands.Dht;

/// <summary>A command that asks the DHT one thing. Its node is read-only, as it will be gone before anyone could use it.</summary>
internal abstract class DhtCommand : DiscoveryCommand
{
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestTimeout = TimeSpan.FromDays(30);

    private readonly Option<TimeSpan?> _timeout = Durations.Option("--timeout", "Give up after this long (default 1m; 0: never)");

    protected DhtCommand(string name, string description, params string[] examples)
        : base(name, description, heeded: ["--dht-node"], examples)
    {
        Add(Json);
        Add(_timeout);
    }

    protected Option<bool> Json { get; } = Flags.Switch("--json", "Print the result as JSON");

    public static Command Group() => new("dht", "Look up peers, store small values, and crawl in the mainline DHT")
    {
        new PeersCommand(),
        new GetItemCommand(),
        new PutItemCommand(),
        new CrawlCommand(),
    };

    public static ClientOptions RequireDht(ClientOptions options) =>
        options.UseDht ? options : throw CommandException.BadInput("This command needs the DHT, so it cannot take --no-dht.");

    /// <summary>A token that ends with the other, or after a time; zero means never.</summary>
    public static CancellationTokenSource After(TimeSpan time, CancellationToken cancellationToken)
    {
        var source = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        source.CancelAfter(time > TimeSpan.Zero && time < LongestTimeout ? time : Timeout.InfiniteTimeSpan);
        return source;
    }

    protected sealed override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        ClientOptions options = RequireDht(await ClientOptionsAsync(arguments, cancellationToken));
        await using var client = new TorrentClient(options with { Dht = options.Dht with { ReadOnly = true }, UsePortMapping = false });
        TimeSpan timeout = arguments.GetValue(_timeout) ?? DefaultTimeout;
        using CancellationTokenSource patience = After(timeout, cancellationToken);
        try
        {
            await AskAsync(client, arguments, patience.Token);
            return ExitCode.Success;
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            string cause = client.Dht!.NodeCount == 0 ? "No DHT node answered" : "The search was not done";
            throw CommandException.Failed($"{cause} within {Durations.Format(timeout)}.");
        }
    }

    protected abstract Task AskAsync(TorrentClient client, ParseResult arguments, CancellationToken cancellationToken);
}
