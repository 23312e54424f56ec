using System.Security.Cryptography;

namespace Spate.Hashing;

/// <summary>
/// Hashes up to <see cref="MultiHash.Lanes"/> messages of one length, a chunk of each at a time, so that the chunks can stay in
/// the cache however long the messages are. Each call takes one buffer in which the chunks lie <c>stride</c> bytes apart.
/// </summary>
internal sealed unsafe class IncrementalMultiHash(MultiHash hash) : IDisposable
{
    private readonly IncrementalHash?[] _single = new IncrementalHash?[hash.Lanes];
    private LaneState _state;
    private bool _inLanes;
    private int _count;

    /// <summary>Begins new messages. Any earlier ones must have been finished.</summary>
    public void Start(int count, long length)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, hash.Lanes);
        LaneKernel? kernel = hash.KernelFor(count, length);
        _count = count;
        _inLanes = kernel is not null;
        _state = kernel is null ? default : new LaneState(kernel, count);
    }

    /// <summary>Adds a multiple of 64 bytes to each message.</summary>
    public void Append(ReadOnlySpan<byte> chunks, int stride, int length)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(length % LaneKernel.BlockSize, 0, nameof(length));
        Add(chunks, stride, length, digests: default);
    }

    /// <summary>Adds each message's last bytes, and writes the digests one after another.</summary>
    public void Finish(ReadOnlySpan<byte> chunks, int stride, int length, Span<byte> digests) =>
        Add(chunks, stride, length, digests[..(_count * hash.Size)]);

    public void Dispose()
    {
        foreach (IncrementalHash? single in _single)
        {
            single?.Dispose();
        }
    }

    private void Add(ReadOnlySpan<byte> chunks, int stride, int length, Span<byte> digests)
    {
        // The kernel reads through pointers, so this is its only bounds check.
        ArgumentOutOfRangeException.ThrowIfNegative(stride | length);
        ArgumentOutOfRangeException.ThrowIfLessThan(chunks.Length, ((long)(_count - 1) * stride) + length);
        if (!_inLanes)
        {
            AddOneByOne(chunks, stride, length, digests);
            return;
        }

        byte** lanes = stackalloc byte*[LaneKernel.MaxLanes];
        fixed (byte* first = chunks)
        {
            for (int lane = 0; lane < _count; lane++)
            {
                lanes[lane] = first + (lane * stride);
            }

            if (digests.IsEmpty)
            {
                _state.Append(lanes, length);
            }
            else
            {
                _state.Finish(lanes, length, digests);
            }
        }
    }

    private void AddOneByOne(ReadOnlySpan<byte> chunks, int stride, int length, Span<byte> digests)
    {
        for (int lane = 0; lane < _count; lane++)
        {
            IncrementalHash single = _single[lane] ??= IncrementalHash.CreateHash(hash.Name);
            single.AppendData(chunks.Slice(lane * stride, length));
            if (!digests.IsEmpty)
            {
                single.GetHashAndReset(digests[(lane * hash.Size)..]);
            }
        }
    }
}
