using System.CommandLine;
using Spate.Cli.Discovery;
using Spate.Discovery.Trackers;

namespace Spate.Cli.Commands.Trackers;

/// <summary>A command that asks one tracker.</summary>
internal abstract class TrackerCommand : DiscoveryCommand
{
    private readonly Argument<string> _url = new("URL") { Description = "The tracker's announce URL: http, https or udp" };

    protected TrackerCommand(string name, string description, params string[] examples)
        : base(name, description, heeded: [], examples)
    {
        Add(_url);
        Add(Json);
    }

    protected Option<bool> Json { get; } = Flags.Switch("--json", "Print the answer as JSON");

    public static Command Group() => new("tracker", "Ask a tracker directly") { new AnnounceCommand(), new ScrapeCommand() };

    protected sealed override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        // The value is not quoted back, as it may hold a passkey.
        if (!Uri.TryCreate(arguments.GetRequiredValue(_url).Trim(), UriKind.Absolute, out Uri? url)
            || url is not ({ Scheme: "http" or "https" } or { Scheme: "udp", Port: > 0 }))
        {
            throw CommandException.BadInput("A tracker's URL looks like https://HOST/announce or udp://HOST:PORT.");
        }

        ClientOptions options = await ClientOptionsAsync(arguments, cancellationToken);
        await using var client = new TorrentClient(options with { UseDht = false, UsePortMapping = false });
        try
        {
            await AskAsync(client.OpenTracker(url), client, arguments, cancellationToken);
            return ExitCode.Success;
        }
        catch (TrackerException error)
        {
            throw CommandException.Failed($"Tracker {url.Scheme}://{url.Authority}: {error.Message}");
        }
    }

    protected abstract Task AskAsync(ITracker tracker, TorrentClient client, ParseResult arguments, CancellationToken cancellationToken);
}
