namespace Spate.Server.Tests.Fixtures;

/// <summary>A torrent that a <see cref="Seeder"/> has. Its magnet link names that seeder as a peer.</summary>
internal sealed record Seeded(int Number, string Magnet, byte[] Torrent, string Folder);

/// <summary>libtorrent, with content that the test gives it.</summary>
internal sealed class Seeder : IAsyncDisposable
{
    /// <summary>Slow enough that a download of a few MiB stays unfinished for as long as a test needs.</summary>
    public const int Trickle = 32 << 10;

    private readonly TempFolder _folder = new();
    private int _count;

    public Seeder(Libtorrent peer) => Peer = peer;

    public Libtorrent Peer { get; }

    public static async Task<Seeder> StartAsync() => new(await Libtorrent.StartAsync());

    /// <summary>A link that nobody answers.</summary>
    public static string DeadLink(int number) => $"magnet:?xt=urn:btih:{Convert.ToHexString(TestData.Bytes(20, number))}&dn=dead-{number}";

    public Task<Seeded> SeedAsync(string name, byte[] bytes, int uploadLimit = 0, int pieceLength = 16384) =>
        SeedAsync([(name, bytes)], uploadLimit, pieceLength);

    /// <summary>Each path starts with the torrent's name.</summary>
    public async Task<Seeded> SeedAsync(
        (string Path, byte[] Bytes)[] files, int uploadLimit = 0, int pieceLength = 16384, string version = "v1")
    {
        string home = _folder[$"{++_count}"];
        Array.ForEach(files, file => _folder.Write(Path.Combine(home, file.Path), file.Bytes));
        string magnet = await Peer.CreateAsync(Path.Combine(home, files[0].Path.Split('/')[0]), $"{home}.torrent", version, pieceLength);
        int number = await Peer.SeedAsync($"{home}.torrent", home, uploadLimit);
        return new Seeded(number, $"{magnet}&x.pe={Peer.EndPoint}", File.ReadAllBytes($"{home}.torrent"), home);
    }

    public Task UnleashAsync(Seeded torrent) => Peer.RunAsync($"torrents[{torrent.Number}].set_upload_limit(0)");

    public async Task<long> SentAsync(Seeded torrent) => (await Peer.StatusAsync(torrent.Number)).Uploaded;

    public async ValueTask DisposeAsync()
    {
        await Peer.DisposeAsync();
        _folder.Dispose();
    }
}
