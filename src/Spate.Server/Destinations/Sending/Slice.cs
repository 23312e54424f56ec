namespace Spate.Server.Destinations.Sending;

/// <summary>A stretch of a seekable stream, which it owns. Whoever watches sees each read, with its offset in the stretch.</summary>
internal sealed class Slice(Stream whole, long start, long length, Action<long, ReadOnlySpan<byte>>? watch = null) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => length;

    public override long Position { get; set; }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        buffer = buffer[..Prepare(buffer.Length)];
        int read = await whole.ReadAsync(buffer, cancellationToken);
        return Advance(buffer.Span, read);
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override int Read(byte[] buffer, int offset, int count)
    {
        count = Prepare(count);
        return Advance(buffer.AsSpan(offset, count), whole.Read(buffer, offset, count));
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = origin == SeekOrigin.Begin ? offset : offset + (origin == SeekOrigin.End ? length : Position);

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        whole.Dispose();
        base.Dispose(disposing);
    }

    private int Prepare(int wanted)
    {
        whole.Position = start + Position;
        return (int)Math.Clamp(length - Position, 0, wanted);
    }

    private int Advance(ReadOnlySpan<byte> buffer, int read)
    {
        if (read == 0 && !buffer.IsEmpty)
        {
            throw new DestinationException("A file shrank while it was being read.");
        }

        watch?.Invoke(Position, buffer[..read]);
        Position += read;
        return read;
    }
}
