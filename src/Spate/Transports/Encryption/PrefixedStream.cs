using Spate.Shared;

namespace Spate.Transports.Encryption;

/// <summary>A stream with some bytes put back in front of it.</summary>
internal sealed class PrefixedStream : AsyncOnlyStream
{
    private readonly Stream _inner;
    private ReadOnlyMemory<byte> _prefix;

    private PrefixedStream(ReadOnlyMemory<byte> prefix, Stream inner) => (_prefix, _inner) = (prefix, inner);

    public static Stream Create(ReadOnlySpan<byte> prefix, Stream inner) =>
        prefix.IsEmpty ? inner : new PrefixedStream(prefix.ToArray(), inner);

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_prefix.IsEmpty)
        {
            return _inner.ReadAsync(buffer, cancellationToken);
        }

        int count = Math.Min(buffer.Length, _prefix.Length);
        _prefix[..count].CopyTo(buffer);
        _prefix = count < _prefix.Length ? _prefix[count..] : default;
        return ValueTask.FromResult(count);
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        _inner.WriteAsync(buffer, cancellationToken);

    protected override void Dispose(bool disposing)
    {
        _inner.Dispose();
        base.Dispose(disposing);
    }
}
