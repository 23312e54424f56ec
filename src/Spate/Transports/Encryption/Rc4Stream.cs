using System.Buffers;
using System.Runtime.CompilerServices;
using Spate.Shared;

namespace Spate.Transports.Encryption;

/// <summary>Decrypts what is read and encrypts what is written.</summary>
internal sealed class Rc4Stream(Stream inner, Rc4 incoming, Rc4 outgoing) : AsyncOnlyStream
{
    // Small enough to stay in the cache between the cipher and the socket, and for the peer to start on one while the next is made.
    private const int WriteSize = 128 << 10;

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        int count = await inner.ReadAsync(buffer, cancellationToken).ConfigureAwait(false);
        incoming.Apply(buffer.Span[..count]);
        return count;
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        byte[] encrypted = ArrayPool<byte>.Shared.Rent(Math.Min(buffer.Length, WriteSize));
        try
        {
            while (!buffer.IsEmpty)
            {
                int count = Math.Min(buffer.Length, WriteSize);
                buffer[..count].CopyTo(encrypted);
                outgoing.Apply(encrypted.AsSpan(0, count));
                await inner.WriteAsync(encrypted.AsMemory(0, count), cancellationToken).ConfigureAwait(false);
                buffer = buffer[count..];
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(encrypted);
        }
    }

    protected override void Dispose(bool disposing)
    {
        inner.Dispose();
        base.Dispose(disposing);
    }
}
