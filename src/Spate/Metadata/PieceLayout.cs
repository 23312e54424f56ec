namespace Spate.Metadata;

/// <summary>How pieces map to files. Files lie in order in piece space, and whatever lies between them is padding.</summary>
internal sealed class PieceLayout
{
    private readonly FileExtent[] _files;
    private readonly bool _paddingIsSent;

    /// <param name="files">In order, and not overlapping.</param>
    /// <param name="totalLength">The end of piece space.</param>
    /// <param name="pieceLength">The distance from one piece to the next.</param>
    /// <param name="paddingIsSent">True in v1 and hybrid torrents, where pad files are part of their pieces.</param>
    public PieceLayout(FileExtent[] files, long totalLength, int pieceLength, bool paddingIsSent)
    {
        _files = files;
        _paddingIsSent = paddingIsSent;
        TotalLength = totalLength;
        PieceLength = pieceLength;
        PieceCount = (int)((totalLength + pieceLength - 1) / pieceLength);
    }

    public int PieceLength { get; }

    public int PieceCount { get; }

    public int FileCount => _files.Length;

    /// <summary>The size of piece space, padding included.</summary>
    public long TotalLength { get; }

    public FileExtent ExtentOf(int file) => _files[file];

    public long OffsetOf(int piece) => (long)piece * PieceLength;

    /// <summary>The bytes that are asked of peers: v1 and hybrid count pad files; in pure v2 a file's last piece is short.</summary>
    public int SizeOf(int piece) => _paddingIsSent ? (int)Math.Min(PieceLength, TotalLength - OffsetOf(piece)) : DataSizeOf(piece);

    /// <summary>The bytes that peers may ask for. In pure v2, libtorrent pads every file's last piece, the torrent's last too.</summary>
    public int PaddedSizeOf(int piece) => _paddingIsSent ? SizeOf(piece) : PieceLength;

    /// <summary>The piece's size without trailing padding, which is what v2 hashes cover.</summary>
    public int DataSizeOf(int piece)
    {
        long start = OffsetOf(piece);
        long end = start + PieceLength;
        int next = FirstEndingAfter(end - 1);
        if (next < _files.Length && _files[next].Offset < end)
        {
            return PieceLength;
        }

        return next == 0 ? 0 : (int)Math.Max(0, _files[next - 1].End - start);
    }

    /// <summary>The files and padding under a run of piece space, in order. Empty files are skipped.</summary>
    public SliceEnumerator Slices(long offset, long length) => new(_files, FirstEndingAfter(offset), offset, offset + length);

    /// <summary>The pieces that hold any of a file's bytes; none for an empty file.</summary>
    public (int First, int Count) PiecesOf(int file)
    {
        FileExtent extent = _files[file];
        int first = (int)Math.Min(extent.Offset / PieceLength, PieceCount - 1);
        return (first, extent.Length == 0 ? 0 : (int)((extent.End - 1) / PieceLength) - first + 1);
    }

    /// <summary>The first file with bytes in or after a piece: in v2 and hybrid torrents, the file that the piece belongs to.</summary>
    public int FileAt(int piece) => FirstEndingAfter(OffsetOf(piece));

    // An empty file is placed at the end of the file before it, so the search never stops on one.
    private int FirstEndingAfter(long offset)
    {
        int low = 0;
        int high = _files.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = _files[middle].End > offset ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    internal struct SliceEnumerator(FileExtent[] files, int file, long offset, long end)
    {
        // A longer run comes as several slices, so that a slice's length can index a span.
        private const int MaxSliceLength = 1 << 30;

        public FileSlice Current { get; private set; }

        public readonly SliceEnumerator GetEnumerator() => this;

        public bool MoveNext()
        {
            if (offset >= end)
            {
                return false;
            }

            while (file < files.Length && files[file].End <= offset)
            {
                file++;
            }

            long start = file < files.Length ? files[file].Offset : long.MaxValue;
            bool padding = offset < start;
            int length = (int)Math.Min(Math.Min(padding ? start : files[file].End, end) - offset, MaxSliceLength);
            Current = padding ? new FileSlice(-1, 0, length) : new FileSlice(file, offset - start, length);
            offset += length;
            return true;
        }
    }
}
