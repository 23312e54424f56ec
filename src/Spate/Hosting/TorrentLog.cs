using Microsoft.Extensions.Logging;
using Spate.Swarm;

namespace Spate.Hosting;

internal static partial class TorrentLog
{
    [LoggerMessage(LogLevel.Information, "{Torrent} has failed: {Reason}")]
    public static partial void TorrentFailed(this ILogger logger, Exception error, string torrent, string reason);

    [LoggerMessage(LogLevel.Debug, "Connected to {Peer} over {Transport}")]
    public static partial void PeerJoined(this ILogger logger, PeerIdentity peer, Transports.PeerTransport transport);

    [LoggerMessage(LogLevel.Debug, "Disconnected from {Peer}: {Reason}")]
    public static partial void PeerLeft(this ILogger logger, PeerIdentity peer, string reason);

    [LoggerMessage(LogLevel.Debug, "No handshake with {Peer}: {Reason}")]
    public static partial void HandshakeFailed(this ILogger logger, System.Net.IPEndPoint peer, string reason);

    [LoggerMessage(LogLevel.Error, "A fault has ended the connection to {Peer}")]
    public static partial void ConnectionFaulted(this ILogger logger, Exception error, PeerIdentity peer);

    [LoggerMessage(LogLevel.Warning, "The state of {Torrent} could not be saved, so it will be rechecked: {Reason}")]
    public static partial void SaveFailed(this ILogger logger, string torrent, string reason);
}
