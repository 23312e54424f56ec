using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Spate.Bencode;

/// <summary>
/// A stack of byte strings that lives inside its owner. Only what does not fit goes to the heap, and there it is
/// immutable, so that a copy of the owner is always an independent checkpoint.
/// </summary>
internal struct KeyStack
{
    private const int InlineSize = 512;

    // Each entry is its bytes, then one byte of length.
    private InlineBytes _inline;
    private int _used;
    private Overflow? _overflow;

    [UnscopedRef]
    public readonly ReadOnlySpan<byte> Top => _overflow is null ? _inline[(_used - 1 - _inline[_used - 1])..(_used - 1)] : _overflow.Bytes;

    public void Push(scoped ReadOnlySpan<byte> entry)
    {
        if (_overflow is null && entry.Length <= byte.MaxValue && entry.Length < InlineSize - _used)
        {
            entry.CopyTo(_inline[_used..]);
            _used += entry.Length;
            _inline[_used++] = (byte)entry.Length;
        }
        else
        {
            _overflow = new Overflow(entry.ToArray(), _overflow);
        }
    }

    public void Pop()
    {
        if (_overflow is null)
        {
            _used -= _inline[_used - 1] + 1;
        }
        else
        {
            _overflow = _overflow.Below;
        }
    }

    private sealed record Overflow(byte[] Bytes, Overflow? Below);

    [InlineArray(InlineSize)]
    private struct InlineBytes
    {
        private byte _first;
    }
}
