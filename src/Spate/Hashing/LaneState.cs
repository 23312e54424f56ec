using System.Buffers.Binary;
using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Spate.Hashing;

/// <summary>The running hashes of up to a kernel's width of messages, all of one length.</summary>
internal unsafe struct LaneState
{
    private const int BlockSize = LaneKernel.BlockSize;

    private readonly LaneKernel _kernel;
    private readonly int _count;
    private long _length;
    private fixed uint _words[8 * LaneKernel.MaxLanes];

    public LaneState(LaneKernel kernel, int count)
    {
        Debug.Assert(count > 0 && count <= kernel.Lanes);
        _kernel = kernel;
        _count = count;
        int at = 0;
        foreach (uint word in kernel.InitialState)
        {
            for (int lane = 0; lane < kernel.Lanes; lane++)
            {
                _words[at++] = word;
            }
        }
    }

    /// <summary>Adds whole blocks. <paramref name="messages"/> has room for every lane; the spare ones are overwritten.</summary>
    public void Append(byte** messages, int length)
    {
        Debug.Assert(length % BlockSize == 0);
        for (int lane = _count; lane < _kernel.Lanes; lane++)
        {
            messages[lane] = messages[0];
        }

        fixed (uint* words = _words)
        {
            _kernel.Compress(words, messages, length / BlockSize);
        }

        _length += length;
    }

    /// <summary>Adds the messages' last bytes, of any length, and writes the digests one after another.</summary>
    [SkipLocalsInit]
    public void Finish(byte** messages, int length, Span<byte> digests)
    {
        int rest = length % BlockSize;
        Append(messages, length - rest);

        // Messages that end with a block all have the same padding, so one copy of it serves.
        int padded = rest + 1 + sizeof(long) > BlockSize ? 2 * BlockSize : BlockSize;
        byte* tails = stackalloc byte[2 * BlockSize * LaneKernel.MaxLanes];
        for (int lane = 0; lane < _count; lane++)
        {
            byte* tail = rest == 0 ? tails : tails + (lane * padded);
            if (rest > 0 || lane == 0)
            {
                Pad(new ReadOnlySpan<byte>(messages[lane] + length - rest, rest), new Span<byte>(tail, padded));
            }

            messages[lane] = tail;
        }

        Append(messages, padded);
        int wordCount = _kernel.InitialState.Length;
        for (int lane = 0; lane < _count; lane++)
        {
            for (int word = 0; word < wordCount; word++)
            {
                BinaryPrimitives.WriteUInt32BigEndian(digests[(((lane * wordCount) + word) * 4)..], _words[(word * _kernel.Lanes) + lane]);
            }
        }
    }

    private readonly void Pad(ReadOnlySpan<byte> rest, Span<byte> tail)
    {
        tail.Clear();
        rest.CopyTo(tail);
        tail[rest.Length] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(tail[^sizeof(long)..], (_length + rest.Length) * 8);
    }
}
