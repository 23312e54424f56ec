using System.Buffers;

namespace Spate.Bencode.Writing;

/// <summary>Where a writer's bytes go: one fixed span, or the spans that a buffer writer hands out.</summary>
internal ref struct Output
{
    private readonly IBufferWriter<byte>? _sink;
    private Span<byte> _span;
    private int _pending;
    private long _committed;

    public Output(Span<byte> destination) => _span = destination;

    public Output(IBufferWriter<byte> sink) => _sink = sink;

    public readonly long Length => _committed + _pending;

    public void Write(byte value)
    {
        if (_pending == _span.Length)
        {
            Refill(1);
        }

        _span[_pending++] = value;
    }

    public void Write(scoped ReadOnlySpan<byte> bytes)
    {
        while (bytes.Length > _span.Length - _pending)
        {
            int room = _span.Length - _pending;
            bytes[..room].CopyTo(_span[_pending..]);
            _pending += room;
            bytes = bytes[room..];
            Refill(Math.Min(bytes.Length, 64 * 1024));
        }

        bytes.CopyTo(_span[_pending..]);
        _pending += bytes.Length;
    }

    public void Flush()
    {
        if (_sink is not null && _pending > 0)
        {
            _sink.Advance(_pending);
            _committed += _pending;
            _pending = 0;
            _span = default;
        }
    }

    private void Refill(int wanted)
    {
        Flush();
        _span = _sink is null
            ? throw new InvalidOperationException($"The destination of {_span.Length} bytes is too small.")
            : _sink.GetSpan(wanted);
    }
}
