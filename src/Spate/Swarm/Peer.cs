using System.Net;
using Spate.Discovery;
using Spate.Picking;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>A connected peer or web seed: what it said in its handshakes, and the two directions of trade with it.</summary>
internal sealed class Peer(IPeerLink link, PeerIdentity identity)
{
    public IPeerLink Link { get; } = link;

    public PeerIdentity Identity { get; } = identity;

    public IPEndPoint EndPoint => Identity.EndPoint;

    public PeerTransport Transport { get; init; }

    public bool IsEncrypted { get; init; }

    public bool IsOutgoing { get; init; }

    public PeerFeatures Features { get; init; }

    /// <summary>Whether both sides said that this connection carries v2's hash messages.</summary>
    public bool SpeaksV2 { get; init; }

    public bool IsFast => Features.HasFlag(PeerFeatures.Fast);

    /// <summary>Its entry in the address book, once we know where it listens.</summary>
    public Candidate? Candidate { get; set; }

    public ExtensionHandshake Extensions { get; set; } = ExtensionHandshake.Empty;

    public TimeSpan JoinedAt { get; set; }

    public TimeSpan HeardAt { get; set; }

    /// <summary>When either side last wanted something of the other.</summary>
    public TimeSpan UsefulAt { get; set; }

    public PeerDownload Download { get; } = new();

    public PeerUpload Upload { get; } = new();

    public Supplier Supplier => Download.Supplier;

    /// <summary>Messages put here leave with the next ones that cannot wait.</summary>
    public MessageWriter Outbox { get; } = new();

    /// <summary>The outbox, for messages that leave at once.</summary>
    public MessageWriter Send
    {
        get
        {
            Link.Wake();
            return Outbox;
        }
    }

    public bool IsClosed { get; private set; }

    public bool Supports(Extension extension) => Extensions.Ids.ContainsKey(ExtensionHandshake.NameOf(extension));

    public void SendIfSupported(Extension extension, ReadOnlySpan<byte> body, ReadOnlySpan<byte> tail = default)
    {
        if (Extensions.Ids.TryGetValue(ExtensionHandshake.NameOf(extension), out byte id))
        {
            Send.Extended(id, body, tail);
        }
    }

    public void Close(string reason)
    {
        if (!IsClosed)
        {
            IsClosed = true;
            Link.Close(reason);
        }
    }

    public PeerStatus StatusAt(TimeSpan now) => new()
    {
        EndPoint = EndPoint,
        Client = Identity.IsWebSeed ? Identity.Id : Extensions.Client ?? ClientNames.FromPeerId(Convert.FromHexString(Identity.Id)),
        Transport = Transport,
        Source = IsOutgoing ? Candidate?.Source ?? PeerSource.Manual : PeerSource.Incoming,
        IsEncrypted = IsEncrypted,
        Progress = Download.HasAll ? 1 : Supplier.Pieces.Count / (double)Math.Max(1, Supplier.Pieces.Length),
        DownloadSpeed = Download.Flow.SpeedAt(now),
        UploadSpeed = Upload.Flow.SpeedAt(now),
        ReceivedBytes = Download.Flow.Total,
        UploadedBytes = Upload.Flow.Total,
        PendingRequests = Supplier.Requests.Count,
        IsChokingUs = Download.IsChoked,
        IsChoked = Upload.IsChoked,
        IsSnubbed = Download.IsSnubbed,
    };
}
