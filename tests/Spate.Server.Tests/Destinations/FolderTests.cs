using static Spate.Server.Tests.Destinations.Sending;

namespace Spate.Server.Tests.Destinations;

public sealed class FolderTests
{
    [Fact]
    public async Task Files_are_hard_linked_beside_what_is_there_and_deleting_takes_only_them()
    {
        await using TestServer server = await StartServerAsync();
        string library = server.Folder["library"];
        await server.Admin.SaveAsync(new { kind = "folder", folder = library });
        string download = await server.Admin.SendOnAsync(Album);
        Assert.Contains("Is it mounted?", await server.Admin.FailureAsync(download));

        Dictionary<string, byte[]> others = new() { [Album[0].Name] = TestData.Bytes(300_000, 9) };
        server.Folder.Write($"library/{Album[0].Name}", others[Album[0].Name]);
        await server.Admin.RetryAsync(download);
        await server.Admin.PostAsync($"{download}/send", new { destination = "there" });
        await server.Admin.WaitForAsync(download, "done");

        AssertSame(new(others.Concat(Album[1..].Under())) { ["album/01 Überfahrt 日本 (2).flac"] = Album[0].Bytes }, FilesIn(library));
        Assert.Equal(
            "2\n", (await ChildProcess.RunAsync(Require.Program("stat"), "-c", "%h", Path.Combine(library, Album[1].Name))).Output);
        await server.Admin.DeleteAsync(await server.Admin.CopyAsync());
        AssertSame(others, FilesIn(library));
        Assert.False(Directory.Exists(Path.Combine(library, "album/art")));
        AssertSame(Album.Under(), Unzip(await server.Admin.BytesAsync($"{download}/zip")));
    }

    [Fact]
    public async Task Files_that_two_copies_share_go_with_the_last_of_them()
    {
        await using TestServer server = await StartServerAsync();
        string library = Directory.CreateDirectory(server.Folder["library"]).FullName;
        await server.Admin.SaveAsync(new { kind = "folder", folder = library }, removeLocal: true);
        for (int round = 0; round < 2; round++)
        {
            string download = await server.Admin.SendOnAsync(Album);
            await server.Admin.WaitForAsync(download, "done");
            await server.Admin.DeleteAsync(download);
        }

        await server.Admin.DeleteAsync(await server.Admin.CopyAsync());
        AssertSame(Album.Under(), FilesIn(library));
        await server.Admin.DeleteAsync(await server.Admin.CopyAsync());
        Assert.Empty(FilesIn(library));
    }

    [Fact]
    public async Task Another_volume_gets_a_copy_and_a_compressed_download_arrives_as_its_zip()
    {
        Assert.SkipUnless(Directory.Exists("/dev/shm"), "There is no second volume to write to.");
        DirectoryInfo volume = Directory.CreateDirectory($"/dev/shm/spate-test-{Guid.NewGuid():N}");
        try
        {
            await using TestServer server = await StartServerAsync();
            await using Seeder seeder = await Seeder.StartAsync();
            await server.Admin.SaveAsync(new { kind = "folder", folder = volume.FullName }, removeLocal: true);
            (string, byte[])[] text = [("notes.txt", new byte[200_000])];

            await server.Admin.WaitForAsync(await server.Admin.SendOnAsync(Album), "done");
            AssertSame(Album.Under(), FilesIn(volume.FullName));
            await server.Admin.WaitForAsync(
                await server.Admin.AddAsync(new { source = (await seeder.SeedAsync(text)).Magnet, destination = "there", compress = true }),
                "done");

            byte[] zip = FilesIn(volume.FullName)["notes.txt.zip"];
            AssertSame(text.Under(), Unzip(zip));
            Assert.InRange(zip.Length, 1, 10_000);
            Assert.Empty(FilesIn(server.Folder["data/downloads"]));
        }
        finally
        {
            volume.Delete(recursive: true);
        }
    }

    [Fact]
    public async Task A_member_stays_in_the_folder_that_the_admin_allows()
    {
        await using TestServer server = await StartServerAsync();
        ApiClient member = await server.AddMemberAsync("member");
        string media = Directory.CreateDirectory(server.Folder["media"]).FullName;
        string outside = Directory.CreateDirectory(server.Folder["outside"]).FullName;
        Assert.Contains("member-folder", await RefusalAsync("music"));

        await server.SetAsync("member-folder", media);
        foreach (string path in (string[])[outside, "..", "../member-2", "music/../../../outside", media])
        {
            Assert.Contains("inside your own", await RefusalAsync(path));
        }

        await member.SaveAsync(new { kind = "folder", folder = "music" });
        Directory.CreateDirectory(Path.Combine(media, "member/music"));
        FileSystemInfo link = Directory.CreateSymbolicLink(Path.Combine(media, "member/music/album"), outside);
        string download = await member.SendOnAsync(Album);
        Assert.Contains("symbolic link", await member.FailureAsync(download));
        Assert.Empty(Directory.GetFileSystemEntries(outside));

        link.Delete();
        await server.SetAsync("member-folder", "");
        await member.PostAsync($"{download}/resume");
        Assert.Contains("member-folder", await member.FailureAsync(download));
        await server.SetAsync("member-folder", media);
        await member.RetryAsync(download);
        AssertSame(Album.Under("member/music/"), FilesIn(media));

        Task<string> RefusalAsync(string folder) => member
            .SendAsync(HttpMethod.Post, "v1/destinations", new { name = "x", settings = new { kind = "folder", folder } })
            .RefusedAsync(HttpStatusCode.Forbidden);
    }

    [Fact]
    public async Task A_download_is_not_sent_into_its_own_folder_and_can_do_without_its_destination()
    {
        await using TestServer server = await StartServerAsync();
        string download = await server.Admin.SeedAsync(Album);
        string own = Path.Combine(server.Folder["data/downloads"], (string)(await server.Admin.GetAsync(download))["infoHash"]);
        string folder = Directory.CreateSymbolicLink(server.Folder["link"], own).FullName;
        string there = await server.Admin.SaveAsync(new { kind = "folder", folder }, zip: true, removeLocal: true);

        await server.Admin.PostAsync($"{download}/send", new { destination = "there" });

        Assert.Contains("own folder", await server.Admin.FailureAsync(download));
        await server.Admin.SendAsync(HttpMethod.Delete, there).RefusedAsync(HttpStatusCode.Conflict);
        await server.Admin.PostAsync($"{download}/send", new { });
        await server.Admin.WaitForAsync(download, "done");
        await server.Admin.DeleteAsync(there);
        AssertSame(Album.Under(), FilesIn(own));
    }

    [Fact]
    public async Task Deleting_a_copy_spares_a_file_that_was_replaced_by_one_of_its_size()
    {
        await using TestServer server = await StartServerAsync();
        string library = Directory.CreateDirectory(server.Folder["library"]).FullName;
        string touched = server.Folder.Write($"library/{Album[1].Name}", Album[1].Bytes);
        await server.Admin.SaveAsync(new { kind = "folder", folder = library }, removeLocal: true);
        await server.Admin.WaitForAsync(await server.Admin.SendOnAsync(Album), "done");
        await server.Admin.SendAsync(HttpMethod.Post, "v1/seeds", ApiClient.Form(Album)).RefusedAsync(HttpStatusCode.Conflict);

        (string Name, byte[] Bytes)[] replaced = [(Album[0].Name, TestData.Bytes(Album[0].Bytes.Length, 9))];
        File.Delete(Path.Combine(library, replaced[0].Name));
        server.Folder.Write($"library/{replaced[0].Name}", replaced[0].Bytes);
        File.SetLastWriteTimeUtc(touched, DateTime.UtcNow.AddDays(-1));
        await server.Admin.DeleteAsync(await server.Admin.CopyAsync());

        AssertSame(replaced.Under(), FilesIn(library));
    }
}
