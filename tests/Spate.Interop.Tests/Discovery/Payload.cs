using Spate.Metadata;

namespace Spate.Interop.Tests.Discovery;

/// <summary>A small file and its torrent. Each has a hash of its own, since tests side by side share the local network.</summary>
internal sealed class Payload : IDisposable
{
    private readonly byte[] _content = System.Security.Cryptography.RandomNumberGenerator.GetBytes(100_000);

    public TempFolder Folder { get; } = new();

    public Metainfo Torrent { get; private set; }

    public string Hash => Torrent.Hashes.Primary.ToString();

    public string TorrentFile => Folder["film.torrent"];

    public string Source => Folder["source"];

    public string Target => Folder["target"];

    public static async Task<Payload> CreateAsync(bool isPrivate = false, TorrentVersion version = TorrentVersion.V1)
    {
        var payload = new Payload();
        string file = payload.Folder.Write("source/film.bin", payload._content);
        payload.Torrent =
            await TorrentCreator.CreateAsync(file, new CreateOptions { Version = version, IsPrivate = isPrivate }, null, Wait.Token);
        await payload.Torrent.SaveAsync(payload.TorrentFile, Wait.Token);
        return payload;
    }

    public async Task<Torrent> SeedAsync(TorrentClient client, params Uri[] trackers)
    {
        Torrent torrent = await client.AddAsync(Torrent, new AddOptions { Directory = Source, Trackers = trackers }, Wait.Token);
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

    public void AssertArrived() => Assert.Equal(_content, File.ReadAllBytes(Path.Combine(Target, "film.bin")));

    public void Dispose() => Folder.Dispose();
}
