using System.Net;
using Spate.Discovery;
using Spate.Transports;

namespace Spate;

/// <summary>A connected peer or web seed at one moment. Sizes are in bytes and speeds in bytes a second.</summary>
public sealed record PeerStatus
{
    /// <summary>Its address. A web seed has a placeholder; its URL is in <see cref="Client"/>.</summary>
    public required IPEndPoint EndPoint { get; init; }

    /// <summary>What it calls its program. This is the peer's own text.</summary>
    public required string Client { get; init; }

    /// <summary>What carries its bytes.</summary>
    public PeerTransport Transport { get; init; }

    /// <summary>How it became known.</summary>
    public PeerSource Source { get; init; }

    /// <summary>Whether the connection is encrypted.</summary>
    public bool IsEncrypted { get; init; }

    /// <summary>From 0 to 1: how many of the pieces it has.</summary>
    public double Progress { get; init; }

    /// <summary>The recent speed of payload from it.</summary>
    public long DownloadSpeed { get; init; }

    /// <summary>The recent speed of payload to it.</summary>
    public long UploadSpeed { get; init; }

    /// <summary>Payload received from it.</summary>
    public long ReceivedBytes { get; init; }

    /// <summary>Payload sent to it.</summary>
    public long UploadedBytes { get; init; }

    /// <summary>The blocks that it has been asked for and has not sent.</summary>
    public int PendingRequests { get; init; }

    /// <summary>Whether it refuses our requests.</summary>
    public bool IsChokingUs { get; init; }

    /// <summary>Whether we refuse its requests.</summary>
    public bool IsChoked { get; init; }

    /// <summary>Whether it has left our requests unanswered for too long.</summary>
    public bool IsSnubbed { get; init; }
}
