using System.Buffers;
using System.Collections;
using Spate.Metadata;

namespace Spate.Storage;

/// <summary>Spares the download of a v2 file that another torrent holds under the same root, whatever its name and piece length.</summary>
internal static class FileReuse
{
    private const int BufferSize = 1 << 20;

    /// <summary>
    /// Copies the pieces of <paramref name="file"/> that are not in <paramref name="have"/>, and gives those that then prove good.
    /// Nothing else may write them meanwhile. A donor that fails or goes away only ends the copying.
    /// </summary>
    public static async Task<BitArray> CopyAsync(
        Metainfo torrent,
        PieceStore store,
        int file,
        BitArray have,
        Metainfo donor,
        PieceStore donorStore,
        CancellationToken cancellationToken)
    {
        PieceLayout layout = torrent.Layout;
        var copied = new BitArray(layout.PieceCount);
        int twin = torrent.RootOf(file) is { IsEmpty: false } root ? donor.IndexOfRoot(root.Span) : -1;
        if (twin < 0 || donor.Layout.ExtentOf(twin).Length != layout.ExtentOf(file).Length)
        {
            return copied;
        }

        long shift = donor.Layout.ExtentOf(twin).Offset - layout.ExtentOf(file).Offset;
        (int first, int count) = layout.PiecesOf(file);
        for (int piece = first; piece < first + count; piece++)
        {
            if (!have[piece])
            {
                (long start, int length) = (layout.OffsetOf(piece), layout.DataSizeOf(piece));
                copied[piece] = await Task.Run(
                    () => CopyRunAsync(donorStore, start + shift, store, start, length, cancellationToken), cancellationToken)
                    .ConfigureAwait(false);
                if (!copied[piece])
                {
                    break;
                }
            }
        }

        return await PieceChecker.CheckAsync(torrent, store, copied, null, cancellationToken).ConfigureAwait(false);
    }

    private static async Task<bool> CopyRunAsync(
        PieceStore source, long sourceOffset, PieceStore target, long targetOffset, int length, CancellationToken cancellationToken)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(BufferSize);
        try
        {
            for (int at = 0; at < length; at += BufferSize)
            {
                Memory<byte> part = buffer.AsMemory(0, Math.Min(BufferSize, length - at));
                try
                {
                    await source.ReadAsync(sourceOffset + at, part, cancellationToken).ConfigureAwait(false);
                }
                catch (Exception error) when (error is IOException or ObjectDisposedException)
                {
                    return false;
                }

                await target.WriteAsync(targetOffset + at, part, cancellationToken).ConfigureAwait(false);
            }

            return true;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }
}
