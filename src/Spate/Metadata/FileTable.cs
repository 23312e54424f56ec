namespace Spate.Metadata;

/// <summary>Where a name lies in the info dictionary. <paramref name="IsUtf8"/>: it is UTF-8 whatever encoding is declared.</summary>
internal readonly record struct RawName(int Start, ushort Length, bool IsUtf8)
{
    public ReadOnlySpan<byte> In(ReadOnlySpan<byte> info) => info.Slice(Start, Length);
}

/// <summary>A folder, which comes after its parent. The torrent's own folder is the first, and its parent is -1.</summary>
internal readonly record struct FolderEntry(int Parent, RawName Name);

/// <param name="Folder">-1 in a single-file torrent.</param>
/// <param name="Name">The last segment of its path.</param>
/// <param name="RootStart">Where its v2 root lies in the info dictionary; 0 if it has none.</param>
/// <param name="ListedIndex">Its number among all entries, padding and links included.</param>
/// <param name="IsExecutable">Whether it has BEP 47's <c>x</c>.</param>
internal readonly record struct FileEntry(int Folder, RawName Name, int RootStart, int ListedIndex, bool IsExecutable);

/// <summary>A torrent's files and folders as offsets into its info dictionary, so that an idle torrent holds no strings.</summary>
internal sealed class FileTable(byte[] info, FolderEntry[] folders, FileEntry[] files, int[] emptyFolders)
{
    private int[]? _byRoot;

    public byte[] Info => info;

    public FolderEntry[] Folders => folders;

    public FileEntry[] Files => files;

    public int[] EmptyFolders => emptyFolders;

    public bool IsSingleFile => folders.Length == 0;

    public ReadOnlyMemory<byte> RootOf(int file) => files[file].RootStart is > 0 and int at ? info.AsMemory(at, Merkle.HashSize) : default;

    /// <summary>The first file with this root, or -1.</summary>
    public int IndexOfRoot(ReadOnlySpan<byte> root)
    {
        int[] order = _byRoot ??= SortByRoot();
        int low = 0;
        int high = order.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = RootOf(order[middle]).Span.SequenceCompareTo(root) >= 0 ? (low, middle) : (middle + 1, high);
        }

        return low < order.Length && RootOf(order[low]).Span.SequenceEqual(root) ? order[low] : -1;
    }

    public List<byte[]> RawPathOf(int file)
    {
        List<byte[]> path = [files[file].Name.In(info).ToArray()];
        for (int folder = files[file].Folder; folder >= 0; folder = folders[folder].Parent)
        {
            path.Add(folders[folder].Name.In(info).ToArray());
        }

        path.Reverse();
        return path;
    }

    private int[] SortByRoot()
    {
        int[] order = [.. Enumerable.Range(0, files.Length).Where(file => files[file].RootStart > 0)];
        Array.Sort(order, (a, b) => RootOf(a).Span.SequenceCompareTo(RootOf(b).Span) is not 0 and int sign ? sign : a - b);
        return order;
    }
}
