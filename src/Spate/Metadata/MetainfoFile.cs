using Spate.Metadata.Naming;

namespace Spate.Metadata;

/// <summary>One file that a torrent describes.</summary>
public sealed class MetainfoFile
{
    private readonly SafeFolder? _folder;

    internal MetainfoFile(int index, SafeFolder? folder, string name, long length, FileEntry entry)
    {
        _folder = folder;
        Index = index;
        Name = name;
        Length = length;
        IsExecutable = entry.IsExecutable;
        ListedIndex = entry.ListedIndex;
    }

    /// <summary>Its place in <see cref="Metainfo.Files"/>.</summary>
    public int Index { get; }

    /// <summary>
    /// Its path from the torrent's name down, joined with <c>/</c>. It is safe to save under, and unique in the torrent ignoring case.
    /// </summary>
    public string Path => _folder?.PathOf(Name) ?? Name;

    /// <summary>The last segment of <see cref="Path"/>.</summary>
    public string Name { get; }

    /// <summary>Its size in bytes.</summary>
    public long Length { get; }

    /// <summary>Whether the torrent marks it as a program (BEP 47).</summary>
    public bool IsExecutable { get; }

    /// <summary>Its number as other clients count, with padding and links.</summary>
    internal int ListedIndex { get; }

    /// <summary>The file's path.</summary>
    public override string ToString() => Path;
}
