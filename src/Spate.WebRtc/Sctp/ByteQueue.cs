using System.Buffers;

namespace Spate.WebRtc.Sctp;

/// <summary>Bytes that wait for a reader, in pooled blocks. Empty, it holds none.</summary>
internal sealed class ByteQueue
{
    private const int BlockLength = 32 * 1024;

    private readonly Queue<byte[]> _blocks = new();
    private byte[] _last = [];
    private int _readAt;
    private int _writeAt = BlockLength;

    public int Count { get; private set; }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        Count += bytes.Length;
        while (!bytes.IsEmpty)
        {
            if (_writeAt == BlockLength)
            {
                _blocks.Enqueue(_last = ArrayPool<byte>.Shared.Rent(BlockLength));
                _writeAt = 0;
            }

            int length = Math.Min(bytes.Length, BlockLength - _writeAt);
            bytes[..length].CopyTo(_last.AsSpan(_writeAt));
            bytes = bytes[length..];
            _writeAt += length;
        }
    }

    public int Read(Span<byte> buffer)
    {
        int total = Math.Min(buffer.Length, Count);
        for (Span<byte> rest = buffer[..total]; !rest.IsEmpty;)
        {
            int length = Math.Min(rest.Length, BlockLength - _readAt);
            _blocks.Peek().AsSpan(_readAt, length).CopyTo(rest);
            rest = rest[length..];
            _readAt += length;
            Count -= length;
            if (_readAt == BlockLength || Count == 0)
            {
                ArrayPool<byte>.Shared.Return(_blocks.Dequeue());
                _readAt = 0;
            }
        }

        if (Count == 0)
        {
            (_last, _writeAt) = ([], BlockLength);
        }

        return total;
    }
}
