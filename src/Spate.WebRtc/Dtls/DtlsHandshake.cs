using Org.BouncyCastle.Tls;
using Spate.WebRtc.Sctp;

namespace Spate.WebRtc.Dtls;

/// <summary>Runs BouncyCastle's DTLS 1.2 handshake over an inbox, and keeps what the record layer needs to take over.</summary>
internal sealed class DtlsHandshake : DatagramTransport
{
    private readonly HandshakeInbox _inbox;
    private readonly PacketOutput _send;
    private readonly List<byte[]> _lastFlight = [];
    private ulong _nextNumber;

    private DtlsHandshake(HandshakeInbox inbox, PacketOutput send) => (_inbox, _send) = (inbox, send);

    /// <summary>Blocks until the handshake is done or the inbox is closed.</summary>
    /// <exception cref="IOException">It failed, or the peer's certificate is not the one with that fingerprint.</exception>
    public static DtlsKeys Run(DtlsIdentity identity, byte[] peerFingerprint, bool isClient, HandshakeInbox inbox, PacketOutput send)
    {
        var transport = new DtlsHandshake(inbox, send);
        var crypto = new HandshakeCrypto(identity, peerFingerprint);
        _ = isClient
            ? new DtlsClientProtocol().Connect(new HandshakeClient(crypto), transport)
            : new DtlsServerProtocol().Accept(new HandshakeServer(crypto), transport);
        return new DtlsKeys(crypto.KeyBlock, isClient, transport._nextNumber, isClient ? [] : transport._lastFlight);
    }

    public int GetReceiveLimit() => WebRtcLimits.DatagramBytes;

    public int GetSendLimit() => SctpPacket.MaxLength;

    public int Receive(byte[] buf, int off, int len, int waitMillis) => Receive(buf.AsSpan(off, len), waitMillis);

    public int Receive(Span<byte> buffer, int waitMillis) =>
        _inbox.Take(waitMillis == 0 ? Timeout.Infinite : waitMillis) is { } datagram && datagram.AsSpan().TryCopyTo(buffer)
            ? datagram.Length
            : -1;

    public void Send(byte[] buf, int off, int len) => Send(buf.AsSpan(off, len));

    public void Send(ReadOnlySpan<byte> buffer)
    {
        for (ReadOnlySpan<byte> rest = buffer; DtlsRecord.TryTake(ref rest, out DtlsRecord record);)
        {
            _nextNumber = Math.Max(_nextNumber, record.Number + 1);
            if (record.Type == RecordType.ChangeCipherSpec)
            {
                _lastFlight.Clear();
            }

            if (record.Type == RecordType.ChangeCipherSpec || record.IsEncrypted)
            {
                _lastFlight.Add(record.Bytes.ToArray());
            }
        }

        _send(buffer);
    }

    public void Close()
    {
    }
}
