using System.CommandLine;
using System.Net;
using System.Text.Json.Nodes;
using Spate.Cli.Discovery;
using Spate.Metadata;

namespace Spate.Cli.Commands.Dht;

internal sealed class PeersCommand : DhtCommand
{
    private readonly Argument<string> _swarm = new("HASH") { Description = "An info hash, a magnet link or a .torrent" };

    public PeersCommand()
        : base(
            "peers",
            "Print a swarm's peers as they are found, without joining it",
            "spate dht peers 08ada5a7a6183aae1e09d831df6748d566095a10",
            "spate dht peers sintel.torrent --json") => Add(_swarm);

    protected override async Task AskAsync(TorrentClient client, ParseResult arguments, CancellationToken cancellationToken)
    {
        TorrentSource source = await ReadSwarmAsync(arguments.GetRequiredValue(_swarm), client, cancellationToken);
        if (source.Metainfo?.IsPrivate == true)
        {
            throw CommandException.BadInput("This torrent is private, so its hash is not sent to the DHT.");
        }

        InfoHash hash = LinkOf(source).Hashes.Primary;
        bool json = arguments.GetValue(Json);
        List<IPEndPoint> peers = [];
        try
        {
            await foreach (IPEndPoint peer in client.Dht!.FindPeersAsync(hash, cancellationToken))
            {
                peers.Add(peer);
                if (!json)
                {
                    Console.WriteLine(peer);
                }
            }
        }
        catch (OperationCanceledException) when (peers.Count > 0)
        {
            // What was found by then is the answer.
        }

        if (json)
        {
            JsonLine.Print(new JsonObject { ["infoHash"] = hash.ToString(), ["peers"] = JsonLine.ArrayOf(peers, peer => peer.ToString()) });
        }

        if (peers.Count == 0)
        {
            throw CommandException.Failed($"The DHT lists no peers for {hash}.");
        }
    }
}
