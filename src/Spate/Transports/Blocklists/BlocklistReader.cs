using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Spate.Limits;

namespace Spate.Transports.Blocklists;

/// <summary>Gathers the ranges of a blocklist from its text or its file.</summary>
internal sealed class BlocklistReader
{
    public List<AddressRange> Ranges { get; } = [];

    public int SkippedLines { get; private set; }

    /// <summary>Whether the text had something in it, and none of that was an entry.</summary>
    public bool MadeNoSense => SkippedLines > 0 && Ranges.Count == 0;

    public void AddText(ReadOnlySpan<char> text)
    {
        foreach (ReadOnlySpan<char> line in text.EnumerateLines())
        {
            AddLine(line);
        }
    }

    public async Task AddFileAsync(Stream file, CancellationToken cancellationToken)
    {
        using MemoryStream bytes = await ReadAllAsync(file, cancellationToken).ConfigureAwait(false);
        if (!bytes.GetBuffer().AsSpan().StartsWith<byte>([0x1F, 0x8B]))
        {
            AddBytes(bytes);
            return;
        }

        try
        {
            using var unpacker = new GZipStream(bytes, CompressionMode.Decompress, leaveOpen: true);
            using MemoryStream unpacked = await ReadAllAsync(unpacker, cancellationToken).ConfigureAwait(false);
            if (IsCutShort(bytes, unpacked.Length))
            {
                throw new FormatException("The blocklist's gzip data is cut short.");
            }

            AddBytes(unpacked);
        }
        catch (InvalidDataException error)
        {
            throw new FormatException("The blocklist's gzip data is damaged.", error);
        }
    }

    // GZipStream takes half a file for a whole one. A whole one ends with the length of its last member.
    private static bool IsCutShort(MemoryStream gzip, long unpackedLength) =>
        gzip.Length < 18 || BinaryPrimitives.ReadUInt32LittleEndian(gzip.GetBuffer().AsSpan((int)gzip.Length - 4)) > unpackedLength;

    private static async Task<MemoryStream> ReadAllAsync(Stream source, CancellationToken cancellationToken)
    {
        var all = new MemoryStream();
        byte[] buffer = new byte[64 << 10];
        for (int count; (count = await source.ReadAsync(buffer, cancellationToken).ConfigureAwait(false)) > 0;)
        {
            if (all.Length + count > TransportLimits.MaxBlocklistBytes)
            {
                throw new FormatException($"The blocklist is over the limit of {TransportLimits.MaxBlocklistBytes >> 20} MiB.");
            }

            all.Write(buffer, 0, count);
        }

        all.Position = 0;
        return all;
    }

    private void AddBytes(MemoryStream bytes)
    {
        // A byte order mark wins. Without one, a zero in second place gives UTF-16 away, and all else is ASCII where it matters.
        Encoding fallback = bytes.GetBuffer().AsSpan(0, (int)bytes.Length) is [not 0, 0, ..] ? Encoding.Unicode : Encoding.UTF8;
        using var reader = new StreamReader(bytes, fallback, detectEncodingFromByteOrderMarks: true, leaveOpen: true);
        while (reader.ReadLine() is { } line)
        {
            AddLine(line);
        }
    }

    private void AddLine(ReadOnlySpan<char> line)
    {
        if (line.Length > TransportLimits.MaxBlocklistLineLength || !BlocklistLine.TryParse(line, out AddressRange? range))
        {
            SkippedLines++;
        }
        else if (range is { } blocked)
        {
            Ranges.Add(Ranges.Count < TransportLimits.MaxBlocklistRanges
                ? blocked
                : throw new FormatException($"The blocklist is over the limit of {TransportLimits.MaxBlocklistRanges} ranges."));
        }
    }
}
