using Spate.Cli.Swarms;
using Spate.Server.Destinations;

namespace Spate.Cli.Sending;

/// <summary>Sends finished torrents on, and prints where they are.</summary>
internal sealed class Sender(Courier courier, Session session, bool zip, bool removeLocal) : IDisposable
{
    public async Task SendAsync(Torrent torrent, CancellationToken cancellationToken)
    {
        TorrentFile[] files = [.. torrent.Files.Where(file => file.Priority != Priority.Skip)];
        Parcel[] parcels = [.. files.Select(file => Parcel.FromFile(file.Path, file.Location!, file.Length))];
        if (zip)
        {
            // The same time on the next run gives the same bytes, which lets that run go on from this one.
            parcels = [Parcel.Zip(torrent.Name, parcels, files.Max(file => File.GetLastWriteTimeUtc(file.Location!)))];
        }

        var progress = new SendingProgress(torrent);
        session.Display.Replace(torrent, progress.Row);
        try
        {
            foreach (string place in await courier.SendAsync(torrent.Hashes.ToString(), parcels, progress.Report, cancellationToken))
            {
                session.Display.Result(place);
            }
        }
        finally
        {
            session.Display.Replace(torrent, null);
        }

        if (removeLocal)
        {
            await torrent.PauseAsync(cancellationToken);
            Array.ForEach(files, Remove);
        }
    }

    public void Dispose() => courier.Dispose();

    /// <summary>Only what was sent goes: the folder may hold files that an earlier run selected.</summary>
    private static void Remove(TorrentFile sent)
    {
        var file = new FileInfo(sent.Location!);
        file.Delete();
        DirectoryInfo folder = file.Directory!;
        for (int depth = sent.Path.Count('/'); depth > 0 && !folder.EnumerateFileSystemInfos().Any(); depth--)
        {
            folder.Delete();
            folder = folder.Parent!;
        }
    }
}
