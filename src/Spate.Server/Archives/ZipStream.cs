using System.Buffers;

namespace Spate.Server.Archives;

/// <summary>
/// An uncompressed ZIP64 that exists only as it is read. Its length is known beforehand, it can seek, and the same entries and time
/// always give the same bytes, so a download or an upload of it can be resumed.
/// </summary>
internal sealed class ZipStream : Stream
{
    private readonly IReadOnlyList<ZipEntry> _entries;
    private readonly ZipRecords _records;

    // Where each part starts: every file with its header and descriptor, then every directory record, then the end.
    private readonly long[] _starts;
    private (int Index, Stream Stream)? _open;

    /// <summary>Lays the zip out, and opens no file yet.</summary>
    /// <param name="entries">The files, in order.</param>
    /// <param name="modified">The time that they all get.</param>
    public ZipStream(IReadOnlyList<ZipEntry> entries, DateTimeOffset modified)
    {
        (_entries, _records) = (entries, new ZipRecords(modified));
        _starts = new long[(2 * entries.Count) + 1];
        for (int part = 0; part < 2 * entries.Count; part++)
        {
            ZipEntry entry = entries[part % entries.Count];
            _starts[part + 1] = _starts[part] + (part < entries.Count
                ? ZipRecords.HeaderLength(entry) + entry.Length + ZipRecords.DescriptorLength(entry)
                : ZipRecords.DirectoryLength(entry, _starts[part - entries.Count]));
        }
    }

    /// <inheritdoc/>
    public override bool CanRead => true;

    /// <inheritdoc/>
    public override bool CanSeek => true;

    /// <inheritdoc/>
    public override bool CanWrite => false;

    /// <inheritdoc/>
    public override long Length => _starts[^1] + ZipRecords.EndLength;

    /// <inheritdoc/>
    public override long Position
    {
        get;
        set => field = value >= 0 ? value : throw new ArgumentOutOfRangeException(nameof(value));
    }

    /// <inheritdoc/>
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        int filled = 0;
        while (filled < buffer.Length && Position < Length)
        {
            int read = await ReadPartAsync(buffer[filled..], cancellationToken).ConfigureAwait(false);
            filled += read;
            Position += read;
        }

        return filled;
    }

    /// <inheritdoc/>
    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    /// <inheritdoc/>
    public override int Read(byte[] buffer, int offset, int count) =>
        ReadAsync(buffer, offset, count, CancellationToken.None).GetAwaiter().GetResult();

    /// <inheritdoc/>
    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => Length };

    /// <inheritdoc/>
    public override void Flush()
    {
    }

    /// <inheritdoc/>
    public override void SetLength(long value) => throw new NotSupportedException();

    /// <inheritdoc/>
    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            CloseFile();
        }

        base.Dispose(disposing);
    }

    private static int Copy(byte[] record, long from, Memory<byte> buffer)
    {
        int count = (int)Math.Min(record.Length - from, buffer.Length);
        record.AsSpan((int)from, count).CopyTo(buffer.Span);
        return count;
    }

    private async ValueTask<int> ReadPartAsync(Memory<byte> buffer, CancellationToken cancellationToken)
    {
        int count = _entries.Count;
        int part = Array.BinarySearch(_starts, Position) is var found && found >= 0 ? found : ~found - 1;
        long offset = Position - _starts[part];
        if (part == 2 * count)
        {
            return Copy(ZipRecords.End(count, _starts[count], _starts[part] - _starts[count]), offset, buffer);
        }

        int index = part % count;
        ZipEntry entry = _entries[index];
        long inFile = offset - ZipRecords.HeaderLength(entry);
        if (part < count && inFile < entry.Length)
        {
            return inFile < 0
                ? Copy(_records.Header(entry), offset, buffer)
                : await ReadFileAsync(index, inFile, buffer, cancellationToken).ConfigureAwait(false);
        }

        await CompleteCrcAsync(index, cancellationToken).ConfigureAwait(false);
        return part < count
            ? Copy(ZipRecords.Descriptor(entry), inFile - entry.Length, buffer)
            : Copy(_records.Directory(entry, _starts[index]), offset, buffer);
    }

    private async ValueTask<int> ReadFileAsync(int index, long offset, Memory<byte> buffer, CancellationToken cancellationToken)
    {
        ZipEntry entry = _entries[index];
        if (_open?.Index != index)
        {
            CloseFile();
            _open = (index, entry.Open());
        }

        Stream file = _open!.Value.Stream;
        if (file.Position != offset)
        {
            file.Position = offset;
        }

        int read =
            await file.ReadAsync(buffer[..(int)Math.Min(buffer.Length, entry.Length - offset)], cancellationToken).ConfigureAwait(false);
        entry.Crc.Offer(offset, buffer.Span[..read]);
        return read > 0 ? read : throw entry.CutShort();
    }

    /// <summary>Reads whatever part of a file a seek has passed over.</summary>
    private async ValueTask CompleteCrcAsync(int index, CancellationToken cancellationToken)
    {
        ZipEntry entry = _entries[index];
        while (entry.Crc.Position is var known && known < entry.Length)
        {
            using IMemoryOwner<byte> buffer = MemoryPool<byte>.Shared.Rent(1 << 18);
            await ReadFileAsync(index, known, buffer.Memory, cancellationToken).ConfigureAwait(false);
        }
    }

    private void CloseFile()
    {
        _open?.Stream.Dispose();
        _open = null;
    }
}
