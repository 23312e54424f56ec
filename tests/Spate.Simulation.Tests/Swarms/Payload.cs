using Spate.Creation;
using Spate.Metadata;

namespace Spate.Simulation.Tests.Swarms;

/// <summary>A torrent and its true content.</summary>
internal sealed class Payload(Metainfo metainfo, byte[] pieceSpace)
{
    private static byte[] _noise = [];

    public Metainfo Metainfo => metainfo;

    public PieceLayout Layout => metainfo.Layout;

    public int[] Lengths => [.. metainfo.Files.Select(file => (int)file.Length)];

    public static async Task<Payload> MakeAsync(int[] lengths, CreateOptions options)
    {
        NewFile[] files = [.. lengths.Select((length, index) => new NewFile(lengths.Length == 1 ? [] : [$"{index:D2}"], length))];
        var draft = new TorrentDraft("payload", files, options with { Reproducible = true });
        byte[] space = new byte[draft.Layout.PieceCount * draft.Layout.PieceLength];
        _noise = _noise.Length >= space.Length ? _noise : TestData.Bytes(2 * space.Length);
        for (int file = 0; file < lengths.Length; file++)
        {
            int offset = (int)draft.Layout.ExtentOf(file).Offset;
            _noise.AsSpan(offset, lengths[file]).CopyTo(space.AsSpan(offset));
        }

        Metainfo metainfo = await draft.HashAsync((offset, buffer, _) =>
        {
            space.AsMemory((int)offset, buffer.Length).CopyTo(buffer);
            return new ValueTask<bool>(true);
        }, null, default);
        return new Payload(metainfo, space);
    }

    public ReadOnlySpan<byte> At(long offset, int length) => pieceSpace.AsSpan((int)offset, length);

    public ReadOnlySpan<byte> In(int file, long offset, int length) => At(Layout.ExtentOf(file).Offset + offset, length);

    public void Store(Disk disk, Func<int, bool> pieces)
    {
        foreach (int piece in Enumerable.Range(0, Layout.PieceCount).Where(pieces))
        {
            SlicesOf(piece).ForEach(slice => disk.Put(slice.File, (int)slice.FileOffset, In(slice.File, slice.FileOffset, slice.Length)));
        }
    }

    public bool IsIntact(Disk disk, int piece) => SlicesOf(piece).TrueForAll(slice =>
        disk[slice.File].Length > slice.FileOffset
        && disk[slice.File][(int)slice.FileOffset..].StartsWith(In(slice.File, slice.FileOffset, slice.Length)));

    private List<FileSlice> SlicesOf(int piece)
    {
        List<FileSlice> slices = [];
        foreach (FileSlice slice in Layout.Slices(Layout.OffsetOf(piece), Layout.DataSizeOf(piece)))
        {
            slices.Add(slice);
        }

        return slices.FindAll(slice => !slice.IsPadding);
    }
}
