using System.CommandLine;
using Spate.Cli.Commands;
using Spate.Metadata;

namespace Spate.Cli.Discovery;

/// <summary>A command that talks to trackers or DHT nodes. It takes all network flags, and lists in its help those that it heeds.</summary>
internal abstract class DiscoveryCommand : CliCommand
{
    private static readonly string[] Route = ["--port", "--bind", "--proxy", "--blocklist"];

    private readonly NetworkFlags _network;

    protected DiscoveryCommand(string name, string description, string[] heeded, params string[] examples)
        : base(name, description, examples)
    {
        _network = new NetworkFlags(this);
        foreach (Option flag in Options)
        {
            flag.Hidden = !Route.Contains(flag.Name) && !heeded.Contains(flag.Name);
        }
    }

    /// <summary>A swarm as users name it: by hash, magnet link or .torrent.</summary>
    protected static async Task<TorrentSource> ReadSwarmAsync(string argument, TorrentClient client, CancellationToken cancellationToken)
    {
        TorrentSource source = await Sources.ReadAsync(argument, cancellationToken);
        return await source.ResolveAsync(client.Network.Http, cancellationToken);
    }

    protected static MagnetLink LinkOf(TorrentSource source) => source.Magnet ?? source.Metainfo!.ToMagnetLink();

    protected async Task<ClientOptions> ClientOptionsAsync(ParseResult arguments, CancellationToken cancellationToken) =>
        await _network.ClientOptionsAsync(arguments, cancellationToken) with { UseLocalDiscovery = false };
}
