using System.Net;
using Spate.Discovery;
using Spate.Metadata;

namespace Spate.Swarm;

/// <summary>An address at which a peer may listen.</summary>
internal sealed class Candidate(IPEndPoint endPoint, InfoHash swarm, PeerSource source)
{
    public IPEndPoint EndPoint { get; } = endPoint;

    /// <summary>The hash that it is known to answer to.</summary>
    public InfoHash Swarm { get; set; } = swarm;

    public PeerSource Source { get; set; } = source;

    public int Failures { get; set; }

    public TimeSpan DueAt { get; set; }

    public bool IsDialing { get; set; }

    public Peer? Peer { get; set; }

    public bool IsBusy => IsDialing || Peer is not null;

    /// <summary>Whether it last took a TCP call and hung up without a greeting.</summary>
    public bool ShunsTcp { get; set; }

    public bool IsSeed { get; set; }

    /// <summary>The peer that listed it as open to hole punching, and so can introduce us.</summary>
    public IPEndPoint? Relay { get; set; }
}
