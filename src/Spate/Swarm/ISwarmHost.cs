using System.Net;
using Spate.Metadata;
using Spate.Wire;

namespace Spate.Swarm;

// Everything here is called under the torrent's gate, so none of it may wait, or call back before it returns.

/// <summary>The world around a swarm.</summary>
internal interface ISwarmHost
{
    /// <summary>Where peers can reach us; the address is unspecified while unknown. Null behind a proxy.</summary>
    IPEndPoint? ListenEndPoint { get; }

    /// <summary>Whether the client is out of connections, and this torrent has more than its share.</summary>
    bool IsCrowding(int peers);

    bool Allows(IPAddress address);

    /// <summary>
    /// Starts a connection that ends in <see cref="TorrentSwarm.Join"/> or <see cref="TorrentSwarm.DialFailed"/>; false if there is no
    /// room.
    /// </summary>
    bool TryDial(Candidate candidate, bool holePunch);

    void OnDhtNode(IPEndPoint node);

    /// <summary>The info dictionary has come, and matches the hash.</summary>
    void OnInfo(ReadOnlyMemory<byte> info);

    void OnLayersEnded();

    /// <summary>A piece has been verified, or has gained blocks that can be proved on their own.</summary>
    void OnReadable(int piece);

    void OnVerified(int piece);

    void Raise(TorrentEvent change);
}

/// <summary>A swarm's way to storage.</summary>
internal interface IPieceSink
{
    /// <summary>Memory for a whole piece, or null if the budget does not allow it.</summary>
    byte[]? TryRent();

    void Return(byte[] buffer);

    /// <summary>Stores a copy of a block whose piece is not held in memory.</summary>
    void Spill(Block block, ReadOnlySpan<byte> data);

    /// <summary>Checks and stores a piece whose blocks have all come, and then calls <see cref="Downloader.Settle"/>.</summary>
    void Commit(PieceAssembly piece);

    /// <summary>Frees a piece's place in a bounded cache.</summary>
    void Evict(int piece);

    /// <summary>Hashes the blocks under a peer's request, and then calls <see cref="HashExchange.Answer"/>.</summary>
    void HashLeaves(Peer peer, HashQuery query, HashRange range);
}

/// <summary>A peer's connection.</summary>
internal interface IPeerLink
{
    /// <summary>There is something to send.</summary>
    void Wake();

    /// <summary>Ends the connection, and in time calls <see cref="TorrentSwarm.Leave"/>.</summary>
    void Close(string reason);

    /// <summary>The peer has said which extensions it has.</summary>
    void OnExtensions(ExtensionHandshake extensions);

    /// <summary>A message for one of the user's extensions.</summary>
    void Deliver(int extension, ReadOnlySpan<byte> body);
}
