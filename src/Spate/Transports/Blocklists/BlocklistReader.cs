using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Spate.Limits;

namespace Spate.Transports.Blocklists;

/// <summary>Gathers the ranges of a blocklist. A file is measured first, so that one past a limit costs no parsing and no memory.</summary>
internal sealed class BlocklistReader
{
    private const int ChunkLength = 64 << 10;
    private const int ShortestGzip = 18;

    public List<AddressRange> Ranges { get; } = [];

    public int SkippedLines { get; private set; }

    /// <summary>Whether the text had something in it, and none of that was an entry.</summary>
    public bool MadeNoSense => SkippedLines > 0 && Ranges.Count == 0;

    public void AddText(ReadOnlySpan<char> text)
    {
        MakeRoom(Math.Max(text.Count('\n'), text.Count('\r')));
        AddLines(text);
    }

    public async Task AddFileAsync(Stream file, CancellationToken cancellationToken)
    {
        using MemoryStream? copy = file.CanSeek ? null : await CopyAsync(file, cancellationToken).ConfigureAwait(false);
        try
        {
            await Task.Run(() => AddFile(copy ?? file, cancellationToken), cancellationToken).ConfigureAwait(false);
        }
        catch (InvalidDataException error)
        {
            throw new FormatException("The blocklist's gzip data is damaged.", error);
        }
    }

    private static FormatException TooLarge(long limit) => new($"The blocklist is over the limit of {limit >> 20} MiB.");

    private static async Task<MemoryStream> CopyAsync(Stream source, CancellationToken cancellationToken)
    {
        var all = new MemoryStream(ChunkLength);
        byte[] chunk = new byte[ChunkLength];
        for (int count; (count = await source.ReadAsync(chunk, cancellationToken).ConfigureAwait(false)) > 0;)
        {
            all.Write(all.Length + count <= TransportLimits.MaxFetchedBlocklistBytes
                ? chunk.AsSpan(0, count)
                : throw TooLarge(TransportLimits.MaxFetchedBlocklistBytes));
        }

        all.Position = 0;
        return all;
    }

    // GZipStream takes half a file for a whole one. A whole one ends with the length of its last member.
    private static bool IsCutShort(Stream gzip, long unpackedLength)
    {
        if (gzip.Length < ShortestGzip)
        {
            return true;
        }

        Span<byte> stated = stackalloc byte[4];
        gzip.Seek(-stated.Length, SeekOrigin.End);
        gzip.ReadExactly(stated);
        return BinaryPrimitives.ReadUInt32LittleEndian(stated) > unpackedLength;
    }

    private void AddFile(Stream file, CancellationToken cancellationToken)
    {
        long start = file.Position;
        if (file.Length - start > TransportLimits.MaxBlocklistBytes)
        {
            throw TooLarge(TransportLimits.MaxBlocklistBytes);
        }

        bool isPacked = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        using GZipStream? measured = Rewind();
        (long length, Encoding fallback) = Measure(measured ?? file, cancellationToken);
        if (isPacked && IsCutShort(file, length))
        {
            throw new FormatException("The blocklist's gzip data is cut short.");
        }

        using GZipStream? unpacker = Rewind();
        using var text = new StreamReader(unpacker ?? file, fallback, detectEncodingFromByteOrderMarks: true, ChunkLength, leaveOpen: true);
        AddLines(text, cancellationToken);

        GZipStream? Rewind()
        {
            file.Position = start;
            return isPacked ? new GZipStream(file, CompressionMode.Decompress, leaveOpen: true) : null;
        }
    }

    private (long Length, Encoding Fallback) Measure(Stream bytes, CancellationToken cancellationToken)
    {
        byte[] chunk = new byte[ChunkLength];
        int count = bytes.ReadAtLeast(chunk, 2, throwOnEndOfStream: false);

        // A byte order mark wins. Without one, a zero in second place gives UTF-16 away, and all else is ASCII where it matters.
        Encoding fallback = chunk.AsSpan(0, count) is [not 0, 0, ..] ? Encoding.Unicode : Encoding.UTF8;
        (long length, int feeds, int returns) = (0, 0, 0);
        for (; count > 0; count = bytes.Read(chunk))
        {
            cancellationToken.ThrowIfCancellationRequested();
            feeds += chunk.AsSpan(0, count).Count((byte)'\n');
            returns += chunk.AsSpan(0, count).Count((byte)'\r');
            if ((length += count) > TransportLimits.MaxBlocklistBytes)
            {
                throw TooLarge(TransportLimits.MaxBlocklistBytes);
            }
        }

        MakeRoom(Math.Max(feeds, returns));
        return (length, fallback);
    }

    private void MakeRoom(int lines) => Ranges.Capacity = lines <= TransportLimits.MaxBlocklistLines
        ? lines + 1
        : throw new FormatException(
            FormattableString.Invariant($"The blocklist is over the limit of {TransportLimits.MaxBlocklistLines:N0} lines."));

    private void AddLines(StreamReader text, CancellationToken cancellationToken)
    {
        char[] buffer = new char[ChunkLength];
        int held = 0;
        for (int count; (count = text.Read(buffer.AsSpan(held))) > 0;)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Span<char> all = buffer.AsSpan(0, held + count);
            int whole = all.LastIndexOfAny('\r', '\n') + 1;
            AddLines(all[..whole]);

            // Of a line that is too long, only enough is kept to show that.
            held = Math.Min(all.Length - whole, TransportLimits.MaxBlocklistLineLength + 1);
            all.Slice(whole, held).CopyTo(buffer);
        }

        AddLines(buffer.AsSpan(0, held));
    }

    private void AddLines(ReadOnlySpan<char> text)
    {
        foreach (Range place in text.SplitAny('\r', '\n'))
        {
            ReadOnlySpan<char> line = text[place];
            if (line.Length > TransportLimits.MaxBlocklistLineLength || !BlocklistLine.TryParse(line, out AddressRange? range))
            {
                SkippedLines++;
            }
            else if (range is { } blocked)
            {
                Ranges.Add(blocked);
            }
        }
    }
}
