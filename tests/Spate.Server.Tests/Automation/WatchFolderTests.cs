using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Spate.Server.Automation.Watching;

namespace Spate.Server.Tests.Automation;

public sealed class WatchFolderTests
{
    // With the clock stopped, the folder is looked into only when a test says so.
    private static Task<TestServer> StartAsync() => TestServer.StartAsync(
        services => services.AddSingleton<TimeProvider>(new FakeTimeProvider(DateTimeOffset.UtcNow)), "watch-folder=../watch");

    [Fact]
    public async Task A_half_written_file_is_left_alone_until_it_is_whole()
    {
        await using TestServer server = await StartAsync();
        byte[] torrent = RawTorrent.Torrent(RawTorrent.SingleFile("sintel.mkv"));
        string file = server.Folder.Write("watch/Sintel.TORRENT", torrent[..30]);
        await LookAsync(server, times: 3);
        Assert.Equal("Sintel.TORRENT", (string)(await server.Admin.GetAsync("v1/watch-folder"))["problems"][0]["file"]);

        // A magnet link that is cut short can still be a valid one.
        File.AppendAllBytes(file, torrent[30..]);
        string link = server.Folder.Write("watch/a.magnet", Encoding.ASCII.GetBytes(Seeder.DeadLink(1)));
        await LookAsync(server, times: 1);
        File.AppendAllText(link, "-whole");
        await LookAsync(server, times: 1);
        Assert.Equal(["sintel.mkv"], await server.Admin.NamesAsync());

        await LookAsync(server, times: 1);
        Assert.Equal(["dead-1-whole", "sintel.mkv"], await server.Admin.NamesAsync());
        Assert.Equal([$"{file}.added", $"{link}.added"], Directory.GetFiles(server.Folder["watch"]).Order(StringComparer.Ordinal));
        Assert.Empty((await server.Admin.GetAsync("v1/watch-folder"))["problems"].AsArray());
    }

    [Fact]
    public async Task Magnet_files_are_read_as_Windows_saves_them_and_go_to_the_folders_member()
    {
        await using TestServer server = await StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        Save("1.magnet", Encoding.UTF8, $"{Seeder.DeadLink(1)}\r\n");
        Save("2.magnet", Encoding.Unicode, $"\"{Seeder.DeadLink(2)}\" \r\n");
        Save("3.magnet.txt", Encoding.Latin1, $"{Seeder.DeadLink(3)}é");
        Save("4.magnet", Encoding.Unicode, $"{Seeder.DeadLink(4)}\r\n\r\n{Seeder.DeadLink(5)}\r\n");
        Save("6.magnet", Encoding.ASCII, $"[InternetShortcut]\r\nURL={Seeder.DeadLink(6)}\r\n");
        Save("Member/7.magnet", Encoding.ASCII, Seeder.DeadLink(7));
        Save("Member/path.magnet", Encoding.ASCII, server.Folder.Write(
            "private.torrent", RawTorrent.Torrent(RawTorrent.SingleFile("private"))));
        File.CreateSymbolicLink(server.Folder["watch/Member/link.torrent"], server.Folder["private.torrent"]);
        foreach (string ignored in new[] { "._8.magnet", "8.magnet.part", "nobody/8.magnet" })
        {
            Save(ignored, Encoding.ASCII, Seeder.DeadLink(8));
        }

        ApiClient newcomer = await server.AddMemberAsync("newcomer");
        await LookAsync(server, times: 2);
        Assert.Empty(Directory.GetFiles((string)(await newcomer.GetAsync("v1/watch-folder"))["path"]));
        Assert.Equal(["dead-1", "dead-2", "dead-3é", "dead-4", "dead-5", "dead-6"], await server.Admin.NamesAsync());
        Assert.Equal(["dead-7"], await member.NamesAsync());
        Assert.Equal("path.magnet", (string)(await member.GetAsync("v1/watch-folder"))["problems"].AsArray().Single()["file"]);
        Assert.Empty((await server.Admin.GetAsync("v1/watch-folder"))["problems"].AsArray());

        void Save(string name, Encoding encoding, string text) =>
            server.Folder.Write($"watch/{name}", [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);
    }

    [Fact]
    public async Task A_file_that_meets_a_full_queue_is_added_later()
    {
        await using TestServer server = await StartAsync();
        await server.SetAsync("queue-limit", 1);
        string first = await server.Admin.AddAsync(Seeder.DeadLink(1));
        string file = server.Folder.Write("watch/a.magnet", Encoding.ASCII.GetBytes(Seeder.DeadLink(2)));
        await LookAsync(server, times: 2);
        Assert.Contains("queue is full", (string)(await server.Admin.GetAsync("v1/watch-folder"))["problems"][0]["reason"]);

        await server.Admin.DeleteAsync(first);
        await Wait.UntilAsync(() =>
        {
            ((FakeTimeProvider)server.Get<TimeProvider>()).Advance(TimeSpan.FromMinutes(1));
            return !File.Exists(file);
        });
        Assert.Equal(["dead-2"], await server.Admin.NamesAsync());
    }

    private static async Task LookAsync(TestServer server, int times)
    {
        for (int look = 0; look < times; look++)
        {
            await server.Get<WatchFolder>().LookAsync(Wait.Token);
        }
    }
}
