using System.Buffers;
using System.IO.Compression;

namespace Spate.Server.Archives;

internal static class CompressedZip
{
    private const int Chunk = 1 << 18;

    /// <summary>Writes the zip, and tells <paramref name="progress"/> how many of the files' bytes it has taken in.</summary>
    public static async Task WriteAsync(
        IEnumerable<ZipEntry> entries, DateTimeOffset modified, Stream output, Action<long> progress, CancellationToken cancellationToken)
    {
        using IMemoryOwner<byte> buffer = MemoryPool<byte>.Shared.Rent(Chunk);
        using var zip = new ZipArchive(output, ZipArchiveMode.Create, leaveOpen: true);
        long done = 0;
        foreach (ZipEntry entry in entries)
        {
            ZipArchiveEntry added = zip.CreateEntry(entry.Path, CompressionLevel.Optimal);
            added.LastWriteTime = ZipRecords.Clamp(modified);
            await using Stream source = entry.Open();
            await using Stream target = added.Open();
            for (long left = entry.Length; left > 0;)
            {
                progress(done);
                int read = await source.ReadAsync(buffer.Memory[..(int)Math.Min(left, Chunk)], cancellationToken);
                target.Write(buffer.Memory.Span[..(read > 0 ? read : throw entry.CutShort())]);
                (left, done) = (left - read, done + read);
            }
        }
    }
}
