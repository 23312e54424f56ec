using System.Buffers;

namespace Spate.Transports.Utp;

internal enum Delivery : byte
{
    InFlight,
    Lost,
    Acknowledged,
}

/// <summary>A packet that is kept, with room for its header, until the peer has it and all before it.</summary>
internal struct SentPacket
{
    public ArraySegment<byte> Datagram;
    public UtpPacketType Type;
    public Delivery Delivery;
    public long SentAt;

    /// <summary>Counts all transmissions, since the clock cannot order those of one burst.</summary>
    public long Turn;
    public bool WasResent;
    public bool IsMtuProbe;
}

/// <summary>The unacknowledged packets, oldest first. They are cut from pooled chunks, and an empty queue holds none.</summary>
internal sealed class SendQueue(ushort firstSequence)
{
    private const int ChunkSize = 64 << 10;

    private SentPacket[] _ring = new SentPacket[4];

    public ushort FirstSequence { get; private set; } = firstSequence;

    public ushort NextSequence => (ushort)(FirstSequence + Count);

    public int Count { get; private set; }

    public int Bytes { get; private set; }

    public ref SentPacket this[int index] => ref _ring[(FirstSequence + index) & (_ring.Length - 1)];

    /// <param name="type">The kind of packet.</param>
    /// <param name="payload">What it carries.</param>
    /// <param name="following">How much more is waiting to be sent, which decides the size of a new chunk.</param>
    public ref SentPacket Add(UtpPacketType type, ReadOnlySpan<byte> payload, int following)
    {
        if (Count == _ring.Length)
        {
            Grow();
        }

        ArraySegment<byte> datagram = Cut(UtpPacket.HeaderLength + payload.Length, following);
        payload.CopyTo(datagram.AsSpan(UtpPacket.HeaderLength));
        Bytes += datagram.Count;
        ref SentPacket packet = ref this[Count++];
        packet = new SentPacket { Datagram = datagram, Type = type };
        return ref packet;
    }

    public void RemoveFirst()
    {
        Release(ref this[0], neighbour: 1);
        FirstSequence++;
    }

    public void RemoveLast() => Release(ref this[Count - 1], neighbour: Count - 2);

    private ArraySegment<byte> Cut(int length, int following)
    {
        ArraySegment<byte> last = Count > 0 ? this[Count - 1].Datagram : ArraySegment<byte>.Empty;
        int used = last.Offset + last.Count;
        return last.Array!.Length - used >= length
            ? new ArraySegment<byte>(last.Array, used, length)
            : new ArraySegment<byte>(ArrayPool<byte>.Shared.Rent(length + Math.Min(following, ChunkSize - length)), 0, length);
    }

    private void Release(ref SentPacket packet, int neighbour)
    {
        if (Count == 1 || this[neighbour].Datagram.Array != packet.Datagram.Array)
        {
            ArrayPool<byte>.Shared.Return(packet.Datagram.Array!);
        }

        Bytes -= packet.Datagram.Count;
        Count--;
        packet = default;
    }

    private void Grow()
    {
        var larger = new SentPacket[2 * _ring.Length];
        for (int i = 0; i < Count; i++)
        {
            larger[(FirstSequence + i) & (larger.Length - 1)] = this[i];
        }

        _ring = larger;
    }
}
