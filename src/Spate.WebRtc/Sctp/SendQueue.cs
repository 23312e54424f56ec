using System.Buffers;

namespace Spate.WebRtc.Sctp;

internal enum ChunkState : byte
{
    Unsent,
    InFlight,
    Lost,

    /// <summary>Reported as received beyond a gap. The peer may still take that back.</summary>
    Received,
}

/// <summary>A packet's worth of a message, and what has become of it.</summary>
internal struct OutgoingChunk
{
    public DataHeader Header;
    public ArraySegment<byte> Payload;
    public ChunkState State;
    public bool WasResent;
    public TimeSpan SentAt;

    /// <summary>The place of its latest transmission among all transmissions.</summary>
    public long Turn;
}

/// <summary>The chunks that the peer has yet to acknowledge for good, oldest first. A message's chunks share one pooled buffer.</summary>
internal sealed class SendQueue
{
    private OutgoingChunk[] _ring = new OutgoingChunk[8];
    private int _head;

    public int Count { get; private set; }

    public ref OutgoingChunk this[int index] => ref _ring[(_head + index) & (_ring.Length - 1)];

    public void Add(DataHeader header, ReadOnlySpan<byte> message)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(message.Length);
        message.CopyTo(buffer);
        for (int offset = 0; offset < message.Length; offset += DataHeader.MaxPayload)
        {
            int length = Math.Min(DataHeader.MaxPayload, message.Length - offset);
            DataMarks marks = (offset == 0 ? DataMarks.Beginning : 0) | (offset + length == message.Length ? DataMarks.End : 0);
            if (Count == _ring.Length)
            {
                (_ring, _head) = ([.. _ring.AsSpan(_head), .. _ring.AsSpan(0, _head), .. new OutgoingChunk[Count]], 0);
            }

            this[Count++] = new OutgoingChunk { Header = header with { Marks = marks }, Payload = new(buffer, offset, length) };
        }
    }

    public void RemoveFirst()
    {
        if ((this[0].Header.Marks & DataMarks.End) != 0)
        {
            ArrayPool<byte>.Shared.Return(this[0].Payload.Array!);
        }

        this[0] = default;
        _head = (_head + 1) & (_ring.Length - 1);
        Count--;
    }
}
