using Spate.WebRtc.Sctp;

namespace Spate.WebRtc.Dtls;

/// <summary>What a finished handshake leaves.</summary>
/// <param name="KeyBlock">The client's key, the server's key, the client's salt and the server's salt.</param>
/// <param name="IsClient">Which of those are ours.</param>
/// <param name="NextNumber">The first record number that the handshake did not use.</param>
/// <param name="LastFlight">A server's last datagrams, which the client may have missed.</param>
internal sealed record DtlsKeys(byte[] KeyBlock, bool IsClient, ulong NextNumber, IReadOnlyList<byte[]> LastFlight)
{
    public const int KeyBlockLength = 40;

    public RecordCipher CipherOf(bool client) => new(KeyBlock.AsSpan(client ? 0 : 16, 16), KeyBlock.AsSpan(client ? 32 : 36, 4));
}

/// <summary>
/// The record layer after the handshake. BouncyCastle's own would block a thread on each read and allocate for each packet.
/// </summary>
internal sealed class DtlsSession(DtlsKeys keys, PacketOutput send) : IDisposable
{
    private const int ReplayWindow = 64;
    private const byte Warning = 1;
    private const byte Fatal = 2;
    private const byte CloseNotify = 0;

    private readonly RecordCipher _outgoing = keys.CipherOf(keys.IsClient);
    private readonly RecordCipher _incoming = keys.CipherOf(!keys.IsClient);
    private readonly byte[] _record = new byte[SctpPacket.MaxLength + RecordCipher.Overhead];
    private readonly byte[] _text = new byte[WebRtcLimits.DatagramBytes];
    private IReadOnlyList<byte[]> _lastFlight = keys.LastFlight;
    private ulong _nextNumber = keys.NextNumber;
    private ulong _newest;

    // Bit n tells whether the record n before the newest has been seen.
    private ulong _seen;

    public bool IsClosedByPeer { get; private set; }

    public void Send(ReadOnlySpan<byte> packet) => Send(RecordType.ApplicationData, packet);

    public void Receive(ReadOnlySpan<byte> datagram, PacketOutput deliver)
    {
        while (DtlsRecord.TryTake(ref datagram, out DtlsRecord record))
        {
            int length = record.Bytes.Length - RecordCipher.Overhead;
            if (record.IsEncrypted && length >= 0 && length <= _text.Length && IsNew(record.Number)
                && _incoming.TryOpen(record.Bytes, _text.AsSpan(0, length)))
            {
                Remember(record.Number);
                Receive(record.Type, _text.AsSpan(0, length), deliver);
            }
        }
    }

    public void SayGoodbye() => Send(RecordType.Alert, [Warning, CloseNotify]);

    public void Dispose()
    {
        _outgoing.Dispose();
        _incoming.Dispose();
    }

    private void Receive(RecordType type, ReadOnlySpan<byte> text, PacketOutput deliver)
    {
        switch (type)
        {
            case RecordType.ApplicationData:
                _lastFlight = [];
                deliver(text);
                break;
            case RecordType.Alert:
                IsClosedByPeer |= text is [Fatal, _] or [_, CloseNotify];
                break;
            case RecordType.Handshake:
                // The client repeats its Finished until it has ours.
                foreach (byte[] datagram in _lastFlight)
                {
                    send(datagram);
                }

                break;
        }
    }

    private void Send(RecordType type, ReadOnlySpan<byte> text)
    {
        Span<byte> record = _record.AsSpan(0, text.Length + RecordCipher.Overhead);
        _outgoing.Seal(type, _nextNumber++, text, record);
        send(record);
    }

    private bool IsNew(ulong number) =>
        number > _newest || (_newest - number < ReplayWindow && (_seen & (1UL << (int)(_newest - number))) == 0);

    private void Remember(ulong number)
    {
        if (number > _newest)
        {
            _seen = number - _newest < ReplayWindow ? _seen << (int)(number - _newest) : 0;
            _newest = number;
        }

        _seen |= 1UL << (int)(_newest - number);
    }
}
