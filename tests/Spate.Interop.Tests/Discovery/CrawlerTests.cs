using Spate.Crawling;
using Spate.Discovery.Dht;
using Spate.Metadata;

namespace Spate.Interop.Tests.Discovery;

public class CrawlerTests
{
    [Fact]
    public async Task The_command_lists_and_saves_what_libtorrent_seeds_and_skips_it_after_a_restart()
    {
        using Payload first = await Payload.CreateAsync(version: TorrentVersion.Hybrid);
        using Payload second = await Payload.CreateAsync();
        await using LibtorrentDht keeper = await LibtorrentDht.StartAsync();
        await using LibtorrentDht seeder = await LibtorrentDht.StartAsync(keeper.EndPoint);
        await seeder.Session.SeedAsync(first.TorrentFile, first.Source);
        await seeder.Session.SeedAsync(second.TorrentFile, second.Source);
        await using (var spate = new SpateDht())
        {
            DhtNode observer = spate.Add(keeper.EndPoint, readOnly: true).Dht;
            await Wait.UntilAsync(async () => await CountStoredAsync(observer, keeper) == 3);
        }

        async Task<string> CrawlOneAsync() => (await SpateCommand.RunAsync(
            first.Folder, "dht", "crawl", "--count", 1, "-o", "found", "--dht-node", keeper.EndPoint, "--no-port-mapping",
            "--log-level", "debug"))
            .AssertSuccess().Output;
        string[] lines = [await CrawlOneAsync(), await CrawlOneAsync()];

        Assert.All([first, second], payload =>
        {
            Assert.Contains(
                $$"""{"hash":"{{payload.Hash}}","name":"film.bin","size":100000,"files":[{"path":"film.bin","length":100000}]}""" + "\n",
                lines);
            Assert.Equal(payload.Metainfo.Hashes, Metainfo.Parse(File.ReadAllBytes(first.Folder[$"found/{payload.Hash}.torrent"])).Hashes);
        });
        Assert.False(File.Exists(first.Folder["film.bin"]));
    }

    [Fact]
    public async Task A_hash_that_only_a_query_names_is_fetched()
    {
        // The seeder's node gives no samples, as no one has announced to it, and the crawler never samples its own.
        using Payload payload = await Payload.CreateAsync();
        await using SpateDht dht = await SpateDht.StartAsync(2);
        Task<Metainfo> crawl = new DhtCrawler(dht.Clients[0]).CrawlAsync(Wait.Token).FirstAsync(Wait.Token).AsTask();
        await payload.SeedAsync(dht.Clients[1]);

        Assert.Equal(payload.Metainfo.Hashes, (await crawl).Hashes);
        Assert.Empty(dht.Clients[0].Torrents);
    }

    private static async Task<int> CountStoredAsync(DhtNode asker, LibtorrentDht keeper)
    {
        try
        {
            return (await asker.SampleAsync(keeper.EndPoint, default, Wait.Token)).Stored;
        }
        catch (TimeoutException)
        {
            return 0;
        }
    }
}
