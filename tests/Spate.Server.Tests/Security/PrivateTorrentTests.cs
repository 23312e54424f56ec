using Spate.Metadata;

namespace Spate.Server.Tests.Security;

public sealed class PrivateTorrentTests
{
    private static readonly byte[] Content = TestData.Bytes(50_000);

    [Fact]
    public async Task Its_hash_opens_nothing_and_its_file_or_its_whole_link_does()
    {
        await using TestServer server = await TestServer.StartAsync();
        (ApiClient member, ApiClient friend) = (await server.AddMemberAsync("member"), await server.AddMemberAsync("friend"));
        Metainfo torrent = await CreateAsync();
        string owned = await AddWithFilesAsync(server, torrent);
        string magnet = (string)(await server.Admin.GetAsync(owned))["magnet"];

        foreach (string source in (string[])[$"{torrent.Hashes.Primary}", magnet.Replace("passkey", "guess")])
        {
            Assert.Contains(
                ".torrent", await member.SendAsync(HttpMethod.Post, "v1/downloads", new { source }).RefusedAsync(HttpStatusCode.Forbidden));
        }

        Assert.Equal(Content, await friend.BytesAsync($"{await friend.AddAsync(magnet)}/files/0"));
        string own = await member.AddAsync(ApiClient.Form(("a.torrent", torrent.WithTrackers([]).ToBytes())));
        Assert.Equal(Content, await member.BytesAsync($"{own}/files/0"));
    }

    [Fact]
    public async Task A_hash_that_was_waiting_fails_until_it_is_given_the_file()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        Metainfo torrent = await CreateAsync();
        string waiting = await member.AddAsync($"{torrent.Hashes.Primary}");
        await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents.Count == 1);

        await AddWithFilesAsync(server, torrent);
        for (int round = 0; round < 2; round++)
        {
            JsonNode failed = await member.WaitForAsync(waiting, "failed");
            Assert.Contains(".torrent", (string)failed["reason"]);
            Assert.DoesNotContain("a.bin", failed.ToJsonString());
            await member.OpenAsync($"{waiting}/torrent").RefusedAsync(HttpStatusCode.Conflict);
            await member.PostAsync($"{waiting}/retry");
        }

        await member.WaitForAsync(waiting, "failed");
        Assert.Equal(waiting, await member.AddAsync(ApiClient.Form(("a.torrent", torrent.ToBytes()))));
        await member.WaitForAsync(waiting, "done");
    }

    [Fact]
    public async Task A_paused_hash_inherits_nothing_when_the_owner_deletes_it()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        Metainfo torrent = await CreateAsync();
        string waiting = await member.AddAsync(new { source = $"{torrent.Hashes.Primary}", paused = true });

        await server.Admin.DeleteAsync(await AddWithFilesAsync(server, torrent));
        Assert.Empty(Directory.GetFiles(server.Folder["data/downloads"], "*", SearchOption.AllDirectories));

        await member.PostAsync($"{waiting}/resume");
        await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents.Count == 1);
        Assert.Null(server.Get<TorrentClient>().Torrents[0].Metainfo);
    }

    private static async Task<Metainfo> CreateAsync() =>
        (await TorrentCreator.CreateAsync("a.bin", Content, new CreateOptions { IsPrivate = true }, Wait.Token))
        .WithTrackers([[new Uri("http://127.0.0.1:9/passkey/announce")]]);

    private static async Task<string> AddWithFilesAsync(TestServer server, Metainfo torrent)
    {
        server.Folder.Write($"data/downloads/{torrent.Hashes.Primary}/a.bin", Content);
        string download = await server.Admin.AddAsync(ApiClient.Form(("a.torrent", torrent.ToBytes())));
        await server.Admin.WaitForAsync(download, "done");
        return download;
    }
}
