using System.Buffers;

namespace Spate.Shared;

// Bytes in the order of their arrival, in pooled chunks. An empty queue holds none.
internal sealed class ByteQueue
{
    private const int MinChunkSize = 4 << 10;
    private const int MaxChunkSize = 64 << 10;

    private readonly Queue<byte[]> _chunks = new();
    private Memory<byte> _free;
    private int _readOffset;

    public int Length { get; private set; }

    public void Enqueue(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            if (_free.IsEmpty)
            {
                byte[] chunk = ArrayPool<byte>.Shared.Rent(Math.Clamp(Length + bytes.Length, MinChunkSize, MaxChunkSize));
                _chunks.Enqueue(chunk);
                _free = chunk;
            }

            int count = Math.Min(bytes.Length, _free.Length);
            bytes[..count].CopyTo(_free.Span);
            bytes = bytes[count..];
            _free = _free[count..];
            Length += count;
        }
    }

    public int Dequeue(Span<byte> destination)
    {
        int total = Math.Min(destination.Length, Length);
        for (int done = 0, count; done < total; done += count)
        {
            byte[] chunk = _chunks.Peek();
            count = Math.Min(total - done, chunk.Length - _readOffset);
            chunk.AsSpan(_readOffset, count).CopyTo(destination[done..]);
            _readOffset += count;
            if (_readOffset == chunk.Length)
            {
                ArrayPool<byte>.Shared.Return(_chunks.Dequeue());
                _readOffset = 0;
            }
        }

        Length -= total;
        if (Length == 0)
        {
            Clear();
        }

        return total;
    }

    public void Clear()
    {
        while (_chunks.TryDequeue(out byte[]? chunk))
        {
            ArrayPool<byte>.Shared.Return(chunk);
        }

        (_free, _readOffset, Length) = (default, 0, 0);
    }
}
