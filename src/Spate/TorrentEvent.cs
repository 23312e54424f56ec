using System.Net;

namespace Spate;

/// <summary>Something that happened to a torrent; see <see cref="Torrent.WatchAsync"/>. Later versions may add kinds.</summary>
public abstract record TorrentEvent
{
    private protected TorrentEvent()
    {
    }
}

/// <summary>The torrent's <see cref="TorrentStatus.State"/> has changed.</summary>
public sealed record StateChangedEvent : TorrentEvent
{
    internal StateChangedEvent(TorrentState state) => State = state;

    /// <summary>The new state.</summary>
    public TorrentState State { get; }
}

/// <summary>The torrent's name and files are now known.</summary>
public sealed record MetadataReceivedEvent : TorrentEvent
{
    internal MetadataReceivedEvent()
    {
    }
}

/// <summary>A piece has been fetched, verified and stored.</summary>
public sealed record PieceVerifiedEvent : TorrentEvent
{
    internal PieceVerifiedEvent(int pieceIndex) => PieceIndex = pieceIndex;

    /// <summary>Its place in <see cref="Torrent.GetPieces"/>.</summary>
    public int PieceIndex { get; }
}

/// <summary>The last piece of a file has been fetched, verified and stored.</summary>
public sealed record FileCompletedEvent : TorrentEvent
{
    internal FileCompletedEvent(int fileIndex) => FileIndex = fileIndex;

    /// <summary>Its place in <see cref="Torrent.Files"/>.</summary>
    public int FileIndex { get; }
}

/// <summary>All that is selected is verified and stored.</summary>
public sealed record SelectionCompletedEvent : TorrentEvent
{
    internal SelectionCompletedEvent()
    {
    }
}

/// <summary>The whole torrent is verified and stored. It follows a <see cref="SelectionCompletedEvent"/>.</summary>
public sealed record TorrentCompletedEvent : TorrentEvent
{
    internal TorrentCompletedEvent()
    {
    }
}

/// <summary>A peer has finished its handshake.</summary>
public sealed record PeerJoinedEvent : TorrentEvent
{
    internal PeerJoinedEvent(IPEndPoint endPoint) => EndPoint = endPoint;

    /// <summary>Its address.</summary>
    public IPEndPoint EndPoint { get; }
}

/// <summary>The torrent needs data, and has had no peer for a while.</summary>
public sealed record NoPeersEvent : TorrentEvent
{
    internal NoPeersEvent()
    {
    }
}

/// <summary>Something went wrong that does not stop the torrent, such as a dead tracker or a banned peer.</summary>
public sealed record WarningEvent : TorrentEvent
{
    internal WarningEvent(string message) => Message = message;

    /// <summary>What happened. It may quote a tracker or a peer.</summary>
    public string Message { get; }
}

/// <summary>The torrent has stopped, and is <see cref="TorrentState.Failed"/>.</summary>
public sealed record ErrorEvent : TorrentEvent
{
    internal ErrorEvent(Exception error) => Error = error;

    /// <summary>The cause.</summary>
    public Exception Error { get; }
}
