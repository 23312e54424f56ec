using Spate.Server.Tests.QBittorrent;
using static Spate.Server.Tests.Destinations.Sending;

namespace Spate.Server.Tests.Downloads;

/// <summary>Members who share a transfer, and asked for different folders.</summary>
public sealed class OwnFolderTests
{
    [Fact]
    public async Task Each_gets_the_files_where_they_asked_and_learns_nothing_of_the_other()
    {
        await using TestServer server = await TestServer.StartAsync("allow-private-addresses=true");
        await using Seeder seeder = await Seeder.StartAsync();
        await server.AddMemberAsync("earlier");
        (ApiClient later, ApiClient plain) = (await server.AddMemberAsync("later"), await server.AddMemberAsync("plain"));
        using Remote first = await Remote.LogInAsync(server.Url, "earlier");
        using Remote second = await Remote.LogInAsync(server.Url, "later");
        using Remote third = await Remote.LogInAsync(server.Url, "plain");
        Seeded torrent = await seeder.SeedAsync(Album, Seeder.Trickle);
        string hash = Remote.HashOf(torrent.Magnet);

        await first.PostAsync("torrents/add", $"urls={torrent.Magnet}", "savepath=hobby");
        await second.PostAsync("torrents/add", $"urls={torrent.Magnet}", "savepath=music");
        string withoutPath = await plain.AddAsync(torrent.Magnet);
        await seeder.UnleashAsync(torrent);
        foreach ((Remote remote, string folder) in new[] { (first, "earlier/hobby"), (second, "later/music"), (third, "plain") })
        {
            string savePath = (string)(await remote.WaitForAsync(hash, "stalledUP", "uploading"))["save_path"];
            Assert.Equal(server.Folder[$"data/downloads/{folder}/{hash}"], savePath);
            AssertSame(Album.Under(), FilesIn(savePath));
        }

        Assert.DoesNotMatch("earlier|hobby", await second.TextAsync("sync/maindata"));
        Assert.DoesNotMatch("earlier|hobby", await second.TextAsync($"torrents/properties?hash={hash}"));
        string cover = server.Folder[$"data/downloads/later/music/{hash}/{Album[1].Name}"];
        Assert.Equal("3\n", (await ChildProcess.RunAsync(Require.Program("stat"), "-c", "%h", cover)).Output);

        // An importer that moves the first one's file away takes nobody else's.
        File.Delete(server.Folder[$"data/downloads/earlier/hobby/{hash}/{Album[0].Name}"]);
        await first.PostAsync("torrents/delete", $"hashes={hash}", "deleteFiles=true");
        await server.RestartAsync();
        (later, plain) = (later.At(server.Url), plain.At(server.Url));
        AssertSame(Album.Under(), Unzip(await plain.BytesAsync($"{withoutPath}/zip")));

        await plain.DeleteAsync(withoutPath);
        await later.DeleteAsync($"v1/downloads/{(await later.GetAsync("v1/downloads"))["items"][0]["id"]}?keepFiles=true");
        AssertSame(Album.Under($"later/music/{hash}/"), DownloadedBy(server));
    }

    [Fact]
    public async Task Files_that_were_kept_outlast_a_later_download_of_the_same_person()
    {
        await using TestServer server = await TestServer.StartAsync();
        (ApiClient keeper, ApiClient other) = (await server.AddMemberAsync("keeper"), await server.AddMemberAsync("other"));
        string kept = await keeper.SeedAsync(Album);
        string hash = (string)(await keeper.GetAsync(kept))["infoHash"];
        string others = await other.AddAsync(hash);
        await other.WaitForAsync(others, "done");
        await keeper.DeleteAsync($"{kept}?keepFiles=true");

        string again = await keeper.AddAsync(new { source = hash, savePath = "elsewhere" });
        await keeper.WaitForAsync(again, "done");
        await keeper.DeleteAsync(again);
        await other.DeleteAsync(others);

        AssertSame(Album.Under($"{hash}/"), DownloadedBy(server));
    }

    [Fact]
    public async Task A_link_that_never_fetched_neither_deletes_nor_keeps_the_files_of_another()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        string hash = new('a', 40);
        string found = server.Folder.Write($"data/downloads/{hash}/a.bin", [1]);
        string waiting = await server.Admin.AddAsync(new { source = hash, paused = true });

        await member.DeleteAsync(await member.AddAsync(new { source = hash, paused = true }));
        Assert.True(File.Exists(found));

        await member.DeleteAsync($"{await member.AddAsync(new { source = hash, paused = true })}?keepFiles=true");
        await server.Admin.DeleteAsync(waiting);
        Assert.Empty(FilesIn(server.Folder["data/downloads"]));
    }

    [Fact]
    public async Task A_recheck_needs_no_peer_for_a_file_that_only_the_transfer_has_lost()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        string hash = (string)(await server.Admin.GetAsync(await server.Admin.SeedAsync(Album)))["infoHash"];
        string own = await member.AddAsync(new { source = hash, savePath = "mine" });
        await member.WaitForAsync(own, "done");
        File.Delete(server.Folder[$"data/downloads/{hash}/{Album[0].Name}"]);

        await member.PostAsync($"{own}/recheck");

        await member.WaitForAsync(own, "done");
        AssertSame(Album.Under(), Unzip(await member.BytesAsync($"{own}/zip")));
    }

    [Fact]
    public async Task Another_volume_gets_a_copy_and_a_link_to_the_transfers_own_folder_gets_none()
    {
        Assert.SkipUnless(Directory.Exists("/dev/shm"), "There is no second volume to write to.");
        DirectoryInfo volume = Directory.CreateDirectory($"/dev/shm/spate-test-{Guid.NewGuid():N}");
        try
        {
            await using TestServer server = await TestServer.StartAsync();
            ApiClient member = await server.AddMemberAsync("member");
            string members = await member.SeedAsync(Album);
            string hash = (string)(await member.GetAsync(members))["infoHash"];
            string link = Directory.CreateSymbolicLink(server.Folder["link"], server.Folder["data/downloads"]).FullName;

            foreach (string savePath in (string[])[volume.FullName, link])
            {
                string download = await server.Admin.AddAsync(new { source = hash, savePath });
                await server.Admin.WaitForAsync(download, "done");
                AssertSame(Album.Under($"{hash}/"), FilesIn(savePath));
                if (savePath != link)
                {
                    File.WriteAllBytes(Path.Combine(savePath, hash, Album[0].Name), new byte[Album[0].Bytes.Length]);
                    await server.Admin.PostAsync($"{download}/recheck");
                    await server.Admin.WaitForAsync(download, "done");
                    AssertSame(Album.Under($"{hash}/"), FilesIn(savePath));
                }

                await server.Admin.DeleteAsync(download);
                Assert.Empty(volume.GetFileSystemInfos());
                AssertSame(Album.Under(), Unzip(await member.BytesAsync($"{members}/zip")));
            }
        }
        finally
        {
            volume.Delete(recursive: true);
        }
    }

    private static Dictionary<string, byte[]> DownloadedBy(TestServer server) =>
        FilesIn(server.Folder["data/downloads"]).Where(file => !file.Key.Contains(".kept-by-")).ToDictionary();
}
