using System.Buffers;
using Spate.Limits;
using Spate.Shared;

namespace Spate.Transports.Utp;

/// <summary>The incoming half of a connection: puts packets in order, and holds their bytes until they are read.</summary>
internal sealed class UtpReceiver(int capacity)
{
    private const int MaxAhead = 8 * UtpPacket.MaxSelectiveAckLength;

    private readonly ByteQueue _ready = new();
    private readonly Dictionary<ushort, ArraySegment<byte>> _early = [];
    private int _earlyBytes;
    private ushort? _end;

    /// <summary>The last packet before which nothing is missing.</summary>
    public ushort Ack { get; set; }

    public int Available => _ready.Length;

    /// <summary>Whether the peer has closed, and all that it sent has arrived.</summary>
    public bool IsComplete => _end == Ack;

    public int Window => Math.Max(0, capacity - _ready.Length - _earlyBytes);

    public bool HasGaps => _early.Count > 0;

    /// <summary>Takes a data or FIN packet. One that is a duplicate, or beyond the window, is dropped.</summary>
    public void Accept(in UtpPacket packet)
    {
        int ahead = (ushort)(packet.Sequence - Ack - 1);

        // A probe of a closed window is let in, and early packets never keep out the one that they wait for.
        int held = _ready.Length + (ahead > 0 ? _earlyBytes : 0) + packet.Payload.Length;
        if (IsComplete || ahead > MaxAhead || held > capacity + TransportLimits.MaxDatagramSize)
        {
            return;
        }

        if (packet.Type == UtpPacketType.Fin)
        {
            _end ??= packet.Sequence;
        }

        if (ahead == 0)
        {
            Advance(packet.Payload);
            TakeEarlyPackets();
        }
        else if (!_early.ContainsKey(packet.Sequence))
        {
            var copy = new ArraySegment<byte>(ArrayPool<byte>.Shared.Rent(packet.Payload.Length), 0, packet.Payload.Length);
            packet.Payload.CopyTo(copy);
            _early.Add(packet.Sequence, copy);
            _earlyBytes += copy.Count;
        }
    }

    public int Read(Span<byte> destination) => _ready.Dequeue(destination);

    public void Discard() => _ready.Clear();

    /// <summary>Sets a bit for each packet that has come early, and returns the part of the zeroed buffer that is needed.</summary>
    public Span<byte> SelectiveAck(Span<byte> buffer)
    {
        int length = 0;
        foreach (ushort sequence in _early.Keys)
        {
            int bit = (ushort)(sequence - Ack - 2);
            if (bit < MaxAhead)
            {
                buffer[bit / 8] |= (byte)(1 << (bit % 8));
                length = Math.Max(length, ((bit / 32) + 1) * 4);
            }
        }

        return buffer[..length];
    }

    private void TakeEarlyPackets()
    {
        while (HasGaps && !IsComplete && _early.Remove((ushort)(Ack + 1), out ArraySegment<byte> next))
        {
            _earlyBytes -= next.Count;
            Advance(next);
            ArrayPool<byte>.Shared.Return(next.Array!);
        }
    }

    private void Advance(ReadOnlySpan<byte> payload)
    {
        Ack++;
        _ready.Enqueue(payload);
    }
}
