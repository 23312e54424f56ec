using System.Runtime.CompilerServices;
using Spate.Creation;
using Spate.Metadata;

namespace Spate;

/// <summary>Makes torrents, hashing on all cores.</summary>
public static class TorrentCreator
{
    /// <summary>Makes a torrent of a file or a folder. Symbolic links in a folder are followed.</summary>
    /// <param name="path">The file or folder.</param>
    /// <param name="options">How to make it.</param>
    /// <param name="progress">Told how much has been hashed, from 0 to 1.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="FileNotFoundException">There is nothing at that path.</exception>
    /// <exception cref="ArgumentException">An option is invalid, or there is no data.</exception>
    /// <exception cref="IOException">A file cannot be read, or changed while it was being read.</exception>
    [OverloadResolutionPriority(1)]
    public static async Task<Metainfo> CreateAsync(
        string path, CreateOptions? options = null, IProgress<double>? progress = null, CancellationToken cancellationToken = default) =>
        (await CreateFromDiskAsync(path, options, progress, cancellationToken).ConfigureAwait(false)).Torrent;

    /// <summary>Makes a torrent of one file that is in memory.</summary>
    /// <exception cref="ArgumentException">An option is invalid, or there is no data.</exception>
    public static async Task<Metainfo> CreateAsync(
        string name, ReadOnlyMemory<byte> data, CreateOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(name);
        var draft = new TorrentDraft(name, [new NewFile([], data.Length)], options ?? new CreateOptions());
        return await draft.HashAsync((offset, buffer, _) =>
        {
            data.Slice((int)offset, buffer.Length).CopyTo(buffer);
            return new ValueTask<bool>(true);
        }, null, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Also tells where to seed it from: the directory, and the files whose paths on disk are not the torrent's.</summary>
    internal static async Task<(Metainfo Torrent, string Directory, IReadOnlyDictionary<int, string> Renames)> CreateInPlaceAsync(
        string path, CreateOptions? options, IProgress<double>? progress, CancellationToken cancellationToken)
    {
        (Metainfo torrent, SourceTree source) = await CreateFromDiskAsync(path, options, progress, cancellationToken).ConfigureAwait(false);
        Dictionary<int, string> renames = [];
        foreach (MetainfoFile file in torrent.Files)
        {
            string onDisk = string.Join('/', [source.Name, .. source.Files[file.Index].Entry.Path]);
            if (onDisk != file.Path)
            {
                renames[file.Index] = onDisk;
            }
        }

        return (torrent, source.Parent, renames);
    }

    private static async Task<(Metainfo Torrent, SourceTree Source)> CreateFromDiskAsync(
        string path, CreateOptions? options, IProgress<double>? progress, CancellationToken cancellationToken)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        options ??= new CreateOptions();
        SourceTree source = await Task.Run(() => new SourceTree(path, options.Exclude, cancellationToken), cancellationToken)
            .ConfigureAwait(false);
        var draft = new TorrentDraft(source.Name, Array.ConvertAll(source.Files, file => file.Entry), options);
        using var reader = new SourceReader(source.Files, draft.Layout);
        Metainfo torrent = await draft.HashAsync(reader.ReadAsync, progress, cancellationToken).ConfigureAwait(false);
        reader.RefuseChanges();
        return (torrent, source);
    }
}
