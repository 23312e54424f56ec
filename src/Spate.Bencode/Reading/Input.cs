using System.Buffers;

namespace Spate.Bencode.Reading;

/// <summary>A reader's bytes, seen through a contiguous window: all of a span, or a part of a sequence.</summary>
internal ref struct Input
{
    private const int SmallestCopy = 32;

    // Starts where the window does. Empty when the input is a span.
    private ReadOnlySequence<byte> _sequence;

    public Input(ReadOnlySpan<byte> data) => Window = data;

    public Input(ReadOnlySequence<byte> data)
    {
        _sequence = data;
        Window = data.FirstSpan;
    }

    public ReadOnlySpan<byte> Window { readonly get; private set; }

    public int Position { readonly get; set; }

    public readonly ReadOnlySpan<byte> Unread => Window[Position..];

    /// <summary>Brings more unread bytes into the window: <paramref name="needed"/> of them, or just some more if that is zero.</summary>
    public bool TryWiden(int needed)
    {
        if (_sequence.Length <= Window.Length || needed > _sequence.Length - Position)
        {
            return false;
        }

        int had = Window.Length - Position;
        _sequence = _sequence.Slice(Position);
        Position = 0;
        Window = _sequence.FirstSpan;
        if (Window.Length <= had || Window.Length < needed)
        {
            long length = needed > 0 ? needed : Math.Min(had + SmallestCopy, _sequence.Length);
            Window = _sequence.Slice(0, length).ToArray();
        }

        return true;
    }

    /// <summary>The bytes that start <paramref name="back"/> before the position, copied only if they reach beyond the window.</summary>
    public readonly ReadOnlySpan<byte> Slice(int back, long length)
    {
        int start = Position - back;
        return start + length <= Window.Length ? Window.Slice(start, (int)length) : _sequence.Slice(start, length).ToArray();
    }
}
