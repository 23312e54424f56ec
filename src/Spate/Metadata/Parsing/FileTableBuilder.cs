using System.Runtime.InteropServices;
using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>Lays files out in piece space as a reader meets them, and holds the limits on their number, names and sizes.</summary>
/// <param name="info">The info dictionary that is being read. It is copied only once all limits are met.</param>
/// <param name="pieceLength">The torrent's piece length.</param>
internal sealed class FileTableBuilder(ReadOnlyMemory<byte> info, int pieceLength) : IEqualityComparer<FolderEntry>
{
    private readonly List<FolderEntry> _folders = [];
    private readonly List<int> _latestChildren = [];
    private readonly List<FileEntry> _files = [];
    private readonly List<FileExtent> _extents = [];
    private readonly HashSet<int> _emptyFolders = [];
    private Dictionary<FolderEntry, int>? _folderIndexes;
    private int _listed;

    /// <summary>The end of piece space so far.</summary>
    public long End { get; private set; }

    /// <summary>The size of all files so far, without padding.</summary>
    public long Length { get; private set; }

    public int PieceCount => (int)((End + pieceLength - 1) / pieceLength);

    public static InvalidTorrentException TooDeep() =>
        InvalidTorrentException.OverLimit("A path in the torrent", MetadataLimits.MaxPathDepth, "levels");

    public RawName NameOf(ReadOnlySpan<byte> text, bool isUtf8) => text.Length <= MetadataLimits.MaxNameBytes
        ? new RawName(StartOf(text), (ushort)text.Length, isUtf8)
        : throw InvalidTorrentException.OverLimit("A name in the torrent", MetadataLimits.MaxNameBytes, "bytes");

    /// <summary>Where a string that was read from the info dictionary lies in it.</summary>
    public int StartOf(ReadOnlySpan<byte> text) => info.Span.Overlaps(text, out int start) ? start : 0;

    /// <summary>The number of a folder, which is added if it is new.</summary>
    public int Folder(int parent, RawName name)
    {
        // Neighbours in a list mostly share their folders, and comparing is much cheaper than hashing.
        if (parent >= 0 && _latestChildren[parent] is > 0 and int latest && SameName(_folders[latest].Name, name))
        {
            return latest;
        }

        var folder = new FolderEntry(parent, name);
        ref int index = ref CollectionsMarshal.GetValueRefOrAddDefault(_folderIndexes ??= new(this), folder, out bool exists);
        if (!exists)
        {
            index = _folders.Count < MetadataLimits.MaxFolders
                ? _folders.Count
                : throw InvalidTorrentException.OverLimit("The torrent's number of folders", MetadataLimits.MaxFolders);
            _folders.Add(folder);
            _latestChildren.Add(0);
        }

        return parent < 0 ? index : _latestChildren[parent] = index;
    }

    public void AddFile(int folder, RawName name, long length, bool isExecutable, int rootStart = 0)
    {
        if (_files.Count == MetadataLimits.MaxFiles)
        {
            throw InvalidTorrentException.OverLimit("The torrent's number of files", MetadataLimits.MaxFiles);
        }

        long offset = length > 0 ? End : _extents.Count > 0 ? _extents[^1].End : 0;
        _files.Add(new FileEntry(folder, name, rootStart, _listed, isExecutable));
        _extents.Add(new FileExtent(offset, length));
        Skip(length);
        Length += length;
    }

    public void AddEmptyFolder(int folder)
    {
        _emptyFolders.Add(folder);
        Skip(0);
    }

    /// <summary>Passes an entry that puts nothing on disk: padding, or a symbolic link.</summary>
    public void Skip(long length)
    {
        if (length > ((long)MetadataLimits.MaxPieces * pieceLength) - End)
        {
            throw InvalidTorrentException.OverLimit("The torrent's number of pieces", MetadataLimits.MaxPieces);
        }

        End += length;
        _listed++;
    }

    /// <summary>Gives the files of a hybrid's v1 half their roots, once sure that both halves describe the same data.</summary>
    public void TakeRootsFrom(FileTableBuilder tree)
    {
        int[] own = FilesWithData();
        int[] others = tree.FilesWithData();
        bool same = own.Length == others.Length && PieceCount == tree.PieceCount;
        for (int i = 0; same && i < own.Length; i++)
        {
            FileEntry other = tree._files[others[i]];
            same = _extents[own[i]] == tree._extents[others[i]] && SamePath(_files[own[i]], other, tree._folders);
            _files[own[i]] = _files[own[i]] with { RootStart = other.RootStart };
        }

        if (!same)
        {
            throw new InvalidTorrentException("The hybrid torrent's v1 and v2 halves list different files.");
        }
    }

    public (FileTable Files, PieceLayout Layout) Build(bool paddingIsSent)
    {
        if (Length == 0)
        {
            throw new InvalidTorrentException(_files.Count == 0 ? "The torrent lists no files." : "All of the torrent's files are empty.");
        }

        var files = new FileTable(info.ToArray(), [.. _folders], [.. _files], [.. _emptyFolders]);
        return (files, new PieceLayout([.. _extents], paddingIsSent ? End : _extents[^1].End, pieceLength, paddingIsSent));
    }

    bool IEqualityComparer<FolderEntry>.Equals(FolderEntry x, FolderEntry y) => x.Parent == y.Parent && SameName(x.Name, y.Name);

    int IEqualityComparer<FolderEntry>.GetHashCode(FolderEntry folder)
    {
        var code = new HashCode();
        code.Add(folder.Parent);
        code.AddBytes(folder.Name.In(info.Span));
        return code.ToHashCode();
    }

    private int[] FilesWithData() => [.. Enumerable.Range(0, _files.Count).Where(file => _extents[file].Length > 0)];

    private bool SameName(RawName x, RawName y) => x.In(info.Span).SequenceEqual(y.In(info.Span));

    // Folder 0 is the torrent's name, which the tree does not repeat.
    private bool SamePath(FileEntry own, FileEntry other, List<FolderEntry> otherFolders)
    {
        (int x, int y) = (own.Folder, other.Folder);
        while (x > 0 && y > 0 && SameName(_folders[x].Name, otherFolders[y].Name))
        {
            (x, y) = (_folders[x].Parent, otherFolders[y].Parent);
        }

        return x <= 0 && y <= 0 && (own.Folder < 0 || SameName(own.Name, other.Name));
    }
}
