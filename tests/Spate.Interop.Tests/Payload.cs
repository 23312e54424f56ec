using Spate.Metadata;

namespace Spate.Interop.Tests;

/// <summary>A small file and its torrent. Each has a hash of its own, since tests side by side share the local network.</summary>
internal sealed class Payload : IDisposable
{
    private Payload(int length) => Content = System.Security.Cryptography.RandomNumberGenerator.GetBytes(length);

    public byte[] Content { get; }

    public TempFolder Folder { get; } = new();

    public Metainfo Metainfo { get; private set; }

    public string Hash => Metainfo.Hashes.Primary.ToString();

    public string TorrentFile => Folder["film.torrent"];

    public string Source => Folder["source"];

    public string Target => Folder["target"];

    public static async Task<Payload> CreateAsync(int length = 100_000, bool isPrivate = false, TorrentVersion version = TorrentVersion.V1)
    {
        var payload = new Payload(length);
        string file = payload.Folder.Write("source/film.bin", payload.Content);
        payload.Metainfo =
            await TorrentCreator.CreateAsync(file, new CreateOptions { Version = version, IsPrivate = isPrivate }, null, Wait.Token);
        await payload.Metainfo.SaveAsync(payload.TorrentFile, Wait.Token);
        Directory.CreateDirectory(payload.Target);
        return payload;
    }

    public async Task<Torrent> SeedAsync(TorrentClient client, params Uri[] trackers)
    {
        Torrent torrent = await client.AddAsync(Metainfo, new AddOptions { Directory = Source, Trackers = trackers }, Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);
        return torrent;
    }

    /// <summary>Fetches the file from nothing but its hash.</summary>
    public async Task FetchAsync(TorrentClient client, params Uri[] trackers)
    {
        Torrent torrent = await client.AddAsync(Hash, new AddOptions { Directory = Target, Trackers = trackers }, Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);
        AssertArrived();
    }

    public void AssertArrived() => Assert.Equal(Content, File.ReadAllBytes(Path.Combine(Target, "film.bin")));

    public void Dispose() => Folder.Dispose();
}
