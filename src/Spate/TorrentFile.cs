using Spate.Hosting;
using Spate.Metadata;

namespace Spate;

/// <summary>One file of a <see cref="Torrent"/>.</summary>
public sealed class TorrentFile
{
    private readonly TorrentSession _session;
    private readonly TorrentContent _content;
    private readonly MetainfoFile _file;

    internal TorrentFile(TorrentSession session, TorrentContent content, MetainfoFile file) =>
        (_session, _content, _file) = (session, content, file);

    /// <summary>The torrent that it is part of.</summary>
    public Torrent Torrent => _session.Torrent;

    /// <summary>Its place in <see cref="Torrent.Files"/>.</summary>
    public int Index => _file.Index;

    /// <summary>
    /// Its path below <see cref="Torrent.Directory"/>, with <c>/</c>. It starts with the torrent's name, unless it was renamed.
    /// </summary>
    public string Path => _content.Store.Renames.GetValueOrDefault(Index) ?? _file.Path;

    /// <summary>The last part of <see cref="Path"/>.</summary>
    public string Name => _content.Store.Renames.GetValueOrDefault(Index)?.Split('/')[^1] ?? _file.Name;

    /// <summary>Its size in bytes.</summary>
    public long Length => _file.Length;

    /// <summary>How soon it is fetched. For many files at once, use <see cref="Torrent.SetFilePriorities"/>.</summary>
    public Priority Priority
    {
        get => _content.Selection.PriorityOf(Index);
        set => _content.Select(selection => selection.Set(Index, [value]));
    }

    /// <summary>How many of its bytes are verified.</summary>
    public long VerifiedBytes => _content.Inventory.VerifiedBytesOf(Index);

    /// <summary>From 0 to 1.</summary>
    public double Progress => Length == 0 ? 1 : (double)VerifiedBytes / Length;

    /// <summary>Whether all its bytes are verified.</summary>
    public bool IsComplete => VerifiedBytes == Length;

    /// <summary>The full path that it has on disk once it is selected or opened; null for other storage than files.</summary>
    public string? Location => _content.Store.LocationOf(Index);

    /// <summary>
    /// Opens a seekable stream of verified bytes. What it reads is fetched before anything else, selected or not, and a read waits
    /// until the data has come. Reads throw an <see cref="IOException"/> once the torrent has failed or been removed.
    /// </summary>
    public Stream OpenRead() => new TorrentStream(_session, _content, Index);

    /// <summary>Fetches and returns the whole file.</summary>
    /// <exception cref="IOException">It is too long for an array, or the torrent has failed or been removed.</exception>
    public async Task<byte[]> ReadAllBytesAsync(CancellationToken cancellationToken = default)
    {
        byte[] bytes = Length <= Array.MaxLength
            ? new byte[Length]
            : throw new IOException($"'{Path}' is too long to be read into an array.");
        using Stream stream = OpenRead();
        await stream.ReadExactlyAsync(bytes, cancellationToken).ConfigureAwait(false);
        return bytes;
    }

    /// <summary>
    /// Gives it another <see cref="Path"/> while the torrent runs. Only a resume record remembers the name for later runs.
    /// </summary>
    /// <exception cref="ArgumentException">The path leads out of the torrent's directory, or clashes with another of its files.</exception>
    /// <exception cref="IOException">A file is there already.</exception>
    public Task RenameAsync(string path, CancellationToken cancellationToken = default) =>
        _content.Disk.RenameAsync(Index, path, cancellationToken);

    /// <summary>Its path.</summary>
    public override string ToString() => Path;
}
