using System.Net;

namespace Spate;

/// <summary>Something that happened to a torrent; see <see cref="Torrent.WatchAsync"/>. Later versions may add kinds.</summary>
public abstract record TorrentEvent;

/// <summary>The torrent's <see cref="TorrentStatus.State"/> has changed.</summary>
/// <param name="State">The new state.</param>
public sealed record StateChangedEvent(TorrentState State) : TorrentEvent;

/// <summary>The torrent's name and files are now known.</summary>
public sealed record MetadataEvent : TorrentEvent;

/// <summary>A piece has been fetched, verified and stored.</summary>
/// <param name="Piece">Its index.</param>
public sealed record PieceVerifiedEvent(int Piece) : TorrentEvent;

/// <summary>The last piece of a file has been fetched, verified and stored.</summary>
/// <param name="FileIndex">Its place in <see cref="Torrent.Files"/>.</param>
public sealed record FileCompletedEvent(int FileIndex) : TorrentEvent;

/// <summary>All that is selected is verified and stored.</summary>
public sealed record IdleEvent : TorrentEvent;

/// <summary>The whole torrent is verified and stored. It follows an <see cref="IdleEvent"/>.</summary>
public sealed record CompletedEvent : TorrentEvent;

/// <summary>A peer has finished its handshake.</summary>
/// <param name="EndPoint">Its address.</param>
public sealed record PeerJoinedEvent(IPEndPoint EndPoint) : TorrentEvent;

/// <summary>The torrent needs data, and has had no peer for a while.</summary>
public sealed record NoPeersEvent : TorrentEvent;

/// <summary>Something went wrong that does not stop the torrent, such as a dead tracker or a banned peer.</summary>
/// <param name="Message">What happened. It may quote a tracker or a peer.</param>
public sealed record WarningEvent(string Message) : TorrentEvent;

/// <summary>The torrent has stopped, and is <see cref="TorrentState.Failed"/>.</summary>
/// <param name="Error">The cause.</param>
public sealed record ErrorEvent(Exception Error) : TorrentEvent;
