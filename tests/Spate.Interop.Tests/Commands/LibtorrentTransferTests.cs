using System.Net;
using static Spate.Interop.Tests.Commands.Fixtures;

namespace Spate.Interop.Tests.Commands;

public class LibtorrentTransferTests
{
    public static TheoryData<string, string> VersionsAndAddresses =>
        new() { { "v1", "127.0.0.1" }, { "v2", "127.0.0.1" }, { "hybrid", "127.0.0.1" }, { "v1", "[::1]" } };

    [Theory]
    [MemberData(nameof(VersionsAndAddresses))]
    public async Task A_magnet_comes_from_libtorrent_byte_for_byte(string version, string address)
    {
        using var home = new TempFolder();
        await using Libtorrent seeder = await Libtorrent.StartAsync(new { listen_interfaces = $"{address}:0" });
        string magnet = await seeder.CreateAsync(Album(home), home["album.torrent"], version);
        await seeder.SeedAsync(home["album.torrent"], home["source"]);

        (await SpateCommand.RunAsync(home, ["get", magnet, "-o", "out", .. Only($"{address}:{seeder.Port}")])).AssertSuccess();

        TestData.AssertSameTree(home["source"], home["out"]);
    }

    [Theory]
    [MemberData(nameof(VersionsAndAddresses))]
    public async Task Libtorrent_gets_a_folder_by_the_printed_magnet(string version, string address)
    {
        using var home = new TempFolder();
        await using Libtorrent leecher = await Libtorrent.StartAsync(new { listen_interfaces = $"{address}:0" });
        int port = Ports.Free();
        await using ChildProcess seed = SpateCommand.Start(
            home, ["seed", Album(home), "--format", version, .. SpateCommand.AloneOn(port)]);

        int torrent = await leecher.AddAsync(await seed.ReadLineAsync(), home["out"]);
        await leecher.ConnectAsync(torrent, IPEndPoint.Parse($"{address}:{port}"));
        await leecher.WaitForCompletionAsync(torrent);

        TestData.AssertSameTree(home["source"], home["out"]);
    }

    [Fact]
    public async Task The_public_torrents_with_payloads_pass_both_ways()
    {
        using var home = new TempFolder();
        string payload = Path.Combine(Require.Corpus(), "payload");
        string[] names = ["alice", "leaves", "folder", "numbers", "lots-of-numbers"];
        string[] files = [.. names.Select(name => Path.Combine(Require.Corpus(), "torrents", $"{name}.torrent"))];
        await using Libtorrent seeder = await Libtorrent.StartAsync();
        await using Libtorrent leecher = await Libtorrent.StartAsync();
        foreach (string file in files)
        {
            await seeder.SeedAsync(file, payload);
        }

        (await SpateCommand.RunAsync(home, ["get", .. files, "-o", "out", .. Only(seeder.EndPoint)])).AssertSuccess();
        TestData.AssertSameTree(payload, home["out"]);

        int port = Ports.Free();
        await using ChildProcess seed = SpateCommand.Start(
            home, ["seed", .. files, "--data", "out", .. SpateCommand.AloneOn(port)]);
        foreach (string _ in files)
        {
            await seed.ReadLineAsync();
        }

        foreach (string file in files)
        {
            int torrent = await leecher.AddAsync(file, home["back"]);
            await leecher.ConnectAsync(torrent, new IPEndPoint(IPAddress.Loopback, port));
            await leecher.WaitForCompletionAsync(torrent);
        }

        TestData.AssertSameTree(payload, home["back"]);
    }

    [Theory]
    [InlineData("v2", "prefer")]
    [InlineData("hybrid", "prefer")]
    [InlineData("hybrid", "off")]
    public async Task A_demagnetized_torrent_has_the_piece_layers_that_libtorrent_needs(string version, string encryption)
    {
        using var home = new TempFolder();
        await using Libtorrent seeder = await Libtorrent.StartAsync();
        await using Libtorrent reader = await Libtorrent.StartAsync();
        string magnet = await seeder.CreateAsync(Album(home), home["theirs.torrent"], version);
        int torrent = await seeder.SeedAsync(home["theirs.torrent"], home["source"]);

        (await SpateCommand.RunAsync(home, ["demagnetize", magnet, "--encryption", encryption, .. Only(seeder.EndPoint)])).AssertSuccess();

        string Layers(string file) => $"lt.bdecode(open('{home[file]}', 'rb').read())[b'piece layers']";
        Assert.True((await reader.RunAsync($"result = {Layers("album.torrent")} == {Layers("theirs.torrent")}")).GetBoolean());
        await reader.SeedAsync(home["album.torrent"], home["source"]);
        Assert.Equal(0, (await seeder.StatusAsync(torrent)).Uploaded);
    }

    [Theory]
    [InlineData(4185)]
    [InlineData(1, "--select", "file-2000")]
    public async Task Thousands_of_files_fit_under_a_limit_of_1024_descriptors(int expected, params string[] choice)
    {
        using var home = new TempFolder();
        for (int index = 0; index < 4185; index++)
        {
            home.Write($"source/many/file-{index}", TestData.Bytes(100, seed: index));
        }

        await using Libtorrent seeder = await Libtorrent.StartAsync();
        string magnet = await seeder.CreateAsync(home["source/many"], home["many.torrent"]);
        await seeder.SeedAsync(home["many.torrent"], home["source"]);
        object[] get = [SpateCommand.Executable, "get", magnet, "-o", home["out"], .. choice, .. Only(seeder.EndPoint)];
        const string UnderLimit = "ulimit -n 1024 && SPATE_STATE=$0 exec \"$@\"";

        (await ChildProcess.RunAsync("/bin/sh", ["-c", UnderLimit, home["state"], .. get])).AssertSuccess();

        string[] fetched = Directory.GetFiles(home["out"], "*", SearchOption.AllDirectories);
        Assert.Equal(expected, fetched.Length);
        Assert.All(fetched, file =>
            Assert.Equal(File.ReadAllBytes(home[$"source/many/{Path.GetFileName(file)}"]), File.ReadAllBytes(file)));
    }
}
