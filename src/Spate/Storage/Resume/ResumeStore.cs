using Spate.Limits;
using Spate.Metadata;
using Spate.Storage.Files;

namespace Spate.Storage;

/// <summary>Keeps a resume record for each torrent and directory, and the metadata that magnet links have fetched.</summary>
internal sealed class ResumeStore(string stateDirectory)
{
    /// <summary>Null if there is none, or it is damaged.</summary>
    public Task<ResumeRecord?> LoadAsync(Metainfo torrent, string directory, CancellationToken cancellationToken) =>
        Task.Run(() => ResumeFormat.Load(torrent, RecordPath(torrent.Hashes, directory)), cancellationToken);

    /// <summary>The caller has flushed the data that the record claims.</summary>
    public Task SaveAsync(Metainfo torrent, string directory, ResumeRecord record, CancellationToken cancellationToken) =>
        AtomicFile.WriteAsync(RecordPath(torrent.Hashes, directory), ResumeFormat.Encode(torrent, record), cancellationToken);

    public void Delete(InfoHashes hashes, string directory) => DiskErrors.Ignore(() => File.Delete(RecordPath(hashes, directory)));

    /// <summary>Null if there is none, or it is damaged. Either hash of a hybrid torrent finds it.</summary>
    public Task<Metainfo?> LoadMetainfoAsync(InfoHashes hashes, CancellationToken cancellationToken) =>
        Task.Run(() => hashes.Swarms.Select(LoadMetainfo).FirstOrDefault(torrent => torrent is not null), cancellationToken);

    public async Task SaveMetainfoAsync(Metainfo torrent, CancellationToken cancellationToken)
    {
        byte[] bytes = torrent.ToBytes();
        foreach (InfoHash hash in torrent.Hashes.Swarms)
        {
            await AtomicFile.WriteAsync(MetainfoPath(hash), bytes, cancellationToken).ConfigureAwait(false);
        }
    }

    public void DeleteMetainfo(InfoHashes hashes)
    {
        foreach (InfoHash hash in hashes.Swarms)
        {
            DiskErrors.Ignore(() => File.Delete(MetainfoPath(hash)));
        }
    }

    private Metainfo? LoadMetainfo(InfoHash hash)
    {
        try
        {
            string path = MetainfoPath(hash);
            Metainfo? torrent = Folders.FindFile(path) is { Length: > 0 and <= StorageLimits.MaxStateFileBytes }
                ? Metainfo.Parse(File.ReadAllBytes(path))
                : null;
            return torrent is not null && torrent.Hashes.Swarms.Contains(hash) ? torrent : null;
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error) || error is FormatException)
        {
            return null;
        }
    }

    private string MetainfoPath(InfoHash hash) => Path.Join(stateDirectory, "torrents", $"{hash}.torrent");

    private string RecordPath(InfoHashes hashes, string directory) =>
        Path.Join(stateDirectory, "resume", $"{Folders.KeyOf(hashes, directory)}.resume");
}
