using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Spate.Metadata;
using Spate.Storage.Files;
using Spate.Transports.Tcp;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>
/// One write to a peer: the messages that fill <paramref name="bytes"/> up to <paramref name="start"/>, and room for each block
/// after its header.
/// </summary>
internal readonly struct BlockBatch(TorrentContent content, List<Block> blocks, Memory<byte> bytes, int start)
{
    private const int Header = MessageWriter.PieceHeaderLength;

    private PieceLayout Layout => content.Metainfo.Layout;

    /// <summary>Reads each run of blocks at once into the end of its space, and slides the blocks apart for their headers.</summary>
    public async ValueTask FillAsync()
    {
        Memory<byte> space = bytes[start..];
        for (int first = 0, end; first < blocks.Count; first = end)
        {
            end = EndOfRun(first, out int length);
            Memory<byte> run = space.Slice((end - first) * Header, length);
            await content.ReadAsync(OffsetOf(first), run, CancellationToken.None).ConfigureAwait(false);
            for (int i = first; i < end; i++)
            {
                run[..blocks[i].Length].CopyTo(space[Header..]);
                MessageWriter.WritePieceHeader(space.Span, blocks[i]);
                run = run[blocks[i].Length..];
                space = space[(Header + blocks[i].Length)..];
            }
        }
    }

    /// <summary>
    /// Sends the blocks straight from their files. One that spans files, or that finds the socket full, is read and written instead.
    /// </summary>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public async ValueTask SendFromFilesAsync(FolderStorage files, NetworkStream stream)
    {
        SendFile.Cork(stream.Socket, true);
        for (int i = 0, runEnd = 0, at = start, sent = 0; i < blocks.Count; i++, sent = at)
        {
            int runLength = 0;
            runEnd = i < runEnd ? runEnd : EndOfRun(i, out runLength);
            MessageWriter.WritePieceHeader(bytes.Span[at..], blocks[i]);
            int body = at + Header;
            at = body + blocks[i].Length;
            sent += TrySendFromFile(files, stream.Socket, bytes.Span[sent..body], i, runLength);
            if (sent < at)
            {
                await content.ReadAsync(OffsetOf(i), bytes[body..at], CancellationToken.None).ConfigureAwait(false);
                await stream.WriteAsync(bytes[sent..at]).ConfigureAwait(false);
            }
        }

        SendFile.Cork(stream.Socket, false);
    }

    private int TrySendFromFile(FolderStorage files, Socket socket, ReadOnlySpan<byte> head, int block, int runLength)
    {
        PieceLayout.SliceEnumerator slices = Layout.Slices(OffsetOf(block), blocks[block].Length);
        if (!slices.MoveNext() || slices.Current is not { IsPadding: false } slice || slice.Length < blocks[block].Length)
        {
            return 0;
        }

        using FileLoan loan = files.TryLend(slice.File);
        if (loan.Handle is not { } file)
        {
            return 0;
        }

        if (runLength > slice.Length)
        {
            SendFile.Prefetch(file, slice.FileOffset, runLength);
        }

        return SendFile.Try(socket, head, file, slice.FileOffset, slice.Length);
    }

    private long OffsetOf(int block) => Layout.OffsetOf(blocks[block].Piece) + blocks[block].Offset;

    /// <summary>Where the blocks that follow each other in piece space end.</summary>
    private int EndOfRun(int first, out int length)
    {
        int end = first;
        for (length = 0; end < blocks.Count && OffsetOf(end) == OffsetOf(first) + length; end++)
        {
            length += blocks[end].Length;
        }

        return end;
    }
}
