using System.Security.Cryptography;
using Spate.WebRtc.Dtls;
using Spate.WebRtc.Sctp;

namespace Spate.WebRtc.Sessions;

/// <summary>A data channel inside DTLS records: all that follows the handshake.</summary>
internal sealed class SecureChannel : IDisposable
{
    private readonly DtlsSession _dtls;
    private readonly PacketOutput _deliver;
    private TimeSpan _now;

    public SecureChannel(DtlsKeys keys, SessionDescription remote, bool opens, PacketOutput send)
    {
        _dtls = new DtlsSession(keys, send);
        var local = new SctpParameters(RandomPositive(), WebRtcLimits.ReceiveWindow, RandomPositive());
        var writer = new PacketWriter(SessionDescription.DefaultSctpPort, remote.SctpPort, _dtls.Send);

        // The DTLS client opens even streams, and the server odd ones.
        Data = new DataChannel(local, writer, opens ? (ushort)(keys.IsClient ? 0 : 1) : null, remote.MaxMessageSize);
        _deliver = packet => Data.Association.Receive(packet, _now);
    }

    public DataChannel Data { get; }

    public bool HasEnded => _dtls.IsClosedByPeer || Data.Association.IsClosed;

    public void Receive(ReadOnlySpan<byte> datagram, TimeSpan now)
    {
        _now = now;
        _dtls.Receive(datagram, _deliver);
    }

    /// <summary>Tells the peer, so that it need not wait for a timeout. What has arrived can still be read.</summary>
    public void Dispose()
    {
        Data.Association.Abort();
        _dtls.SayGoodbye();
        _dtls.Dispose();
    }

    private static uint RandomPositive() => (uint)RandomNumberGenerator.GetInt32(1, int.MaxValue);
}
