using System.Security.Cryptography;
using Microsoft.Playwright;

namespace Spate.Testing.Browser;

/// <summary>A browser tab that runs the webtorrent bundle, with no STUN server and no tracker but the test's.</summary>
public sealed class WebTorrentTab : IAsyncDisposable
{
    private readonly NpmTracker _tracker;

    private WebTorrentTab(IPage page, NpmTracker tracker, string peerId) => (Page, _tracker, PeerId) = (page, tracker, peerId);

    public IPage Page { get; }

    /// <summary>In hex.</summary>
    public string PeerId { get; }

    public static async Task<WebTorrentTab> OpenAsync(Chromium chromium, NpmTracker tracker)
    {
        IPage page = await chromium.NewPageAsync();
        await page.GotoAsync(tracker.Site);
        return new WebTorrentTab(page, tracker, await page.EvaluateAsync<string>("""
            async () => {
                const { default: WebTorrent } = await import('/webtorrent.js')
                window.client = new WebTorrent({ tracker: { rtcConfig: { iceServers: [] } } })
                return client.peerId
            }
            """));
    }

    /// <summary>Seeds the files that lie directly in a folder, and returns the magnet link.</summary>
    public async Task<string> SeedAsync(string folder, int pieceLength = 65536)
    {
        // Through a file input, since arguments travel slowly; and under plain names, which open in any locale.
        using var copies = new TempFolder();
        string[] files = [.. Directory.GetFiles(folder).Order()];
        await Page.EvaluateAsync("document.body.innerHTML = '<input type=file multiple>'");
        await Page.SetInputFilesAsync("input", files.Select((file, index) => copies.Write($"{index}", File.ReadAllBytes(file))).ToArray());
        return await Page.EvaluateAsync<string>(
            """
            async ({ names, name, pieceLength, tracker }) => {
                const files = await Promise.all([...document.querySelector('input').files]
                    .map(async file => new File([await file.arrayBuffer()], names[file.name])))
                return new Promise(seeding =>
                    client.seed(files, { name, pieceLength, announceList: [[tracker]] }, torrent => seeding(torrent.magnetURI)))
            }
            """,
            new
            {
                names = Array.ConvertAll(files, Path.GetFileName),
                name = Path.GetFileName(folder),
                pieceLength,
                tracker = _tracker.Url.ToString(),
            }).WaitAsync(Wait.Token);
    }

    public Task AddAsync(string magnet) => Page.EvaluateAsync(
        """
        magnet => {
            const torrent = window.torrent = client.add(magnet)
            torrent.once('metadata', () => window.began = performance.now())
            window.done = new Promise((done, failed) => torrent.once('done', () => done(performance.now() - began)).once('error', failed))
        }
        """,
        magnet);

    /// <summary>Waits for the torrent last added, and returns the time from its metadata to its last piece.</summary>
    public async Task<TimeSpan> WaitForCompletionAsync() =>
        TimeSpan.FromMilliseconds(await Page.EvaluateAsync<double>("done").WaitAsync(Wait.Token));

    /// <summary>Asserts that the torrent last added completes with exactly the files that are under a folder.</summary>
    public async Task AssertDownloadsAsync(string folder)
    {
        await WaitForCompletionAsync();
        string[] received = await Page.EvaluateAsync<string[]>("""
            Promise.all(torrent.files.map(async file =>
                `${file.path} ${new Uint8Array(await crypto.subtle.digest('SHA-256', await file.arrayBuffer())).toHex()}`))
            """).WaitAsync(Wait.Token);
        IEnumerable<string> expected = Directory.GetFiles(folder, "*", SearchOption.AllDirectories)
            .Select(file => $"{Path.GetRelativePath(folder, file)} {Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(file)))}");
        Assert.Equal(expected.Order(), received.Order());
    }

    public async ValueTask DisposeAsync() => await Page.CloseAsync();
}
