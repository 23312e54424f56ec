using System.IO.Compression;

namespace Spate.Server.Tests.Downloads;

public sealed class CrashTests
{
    [Fact]
    public async Task Kill_9_with_a_download_in_each_stage_loses_none_and_repeats_no_finished_work()
    {
        using var folder = new TempFolder();
        await using Seeder seeder = await Seeder.StartAsync();
        await using Seeder finishedSeeder = await Seeder.StartAsync();
        byte[][] contents = [.. Enumerable.Range(0, 6).Select(i => TestData.Bytes(i is 2 or 3 ? 2 << 20 : 50_000, i))];
        object[] flags = ["--set", "active-downloads=2"];
        await using ServerProcess first = await ServerProcess.StartAsync(folder["data"], flags: flags);
        ApiClient admin = await first.SignInAsync();

        string done = await admin.AddAsync((await finishedSeeder.SeedAsync("done", contents[0])).Magnet);
        await admin.WaitForAsync(done, "done");
        string choosing =
            await admin.AddAsync(new { source = (await seeder.SeedAsync("choosing", contents[1])).Magnet, chooseFiles = true });
        await admin.WaitForAsync(choosing, "choosing");

        // A pipe in the place of the unfinished zip holds that stage until the kill.
        Seeded toZip = await finishedSeeder.SeedAsync("zipping", contents[2], Seeder.Trickle);
        string zipping = await admin.AddAsync(new { source = toZip.Magnet, compress = true });
        JsonNode started = await admin.WaitForAsync(zipping, now => (double)now["progress"] > 0);
        string draft =
            Path.Combine(Directory.CreateDirectory(folder["data/downloads/.archives"]).FullName, $"{(Guid)started["id"]:N}.zip.tmp");
        (await ChildProcess.RunAsync("mkfifo", draft)).AssertSuccess();
        await finishedSeeder.UnleashAsync(toZip);
        await admin.WaitForAsync(zipping, "zipping");

        Seeded slow = await seeder.SeedAsync("downloading", contents[3], Seeder.Trickle);
        string downloading = await admin.AddAsync(slow.Magnet);
        await admin.WaitForAsync(downloading, now => (double)now["progress"] > 0);
        string queued = await admin.AddAsync((await seeder.SeedAsync("queued", contents[4])).Magnet);
        await admin.WaitForAsync(queued, "queued");
        var late = await TorrentCreator.CreateAsync("metadata", contents[5], null, Wait.Token);
        string metadata = await admin.AddAsync($"{late.ToMagnetLink()}&x.pe={seeder.Peer.EndPoint}");
        string deleted = await admin.SeedAsync(("deleted", [1]));
        await admin.DeleteAsync(deleted);
        long fetched = (long)(await admin.GetAsync(downloading))["completedBytes"];

        await first.Process.KillAsync();
        await finishedSeeder.Peer.RunAsync("session.pause()");
        await seeder.Peer.RunAsync($"torrents[{slow.Number}].pause()");
        File.Delete(draft);
        File.WriteAllText(draft, "half a zip");
        await seeder.Peer.SeedAsync(
            folder.Write("late.torrent", late.ToBytes()), Path.GetDirectoryName(folder.Write("late/metadata", contents[5])));
        await using ServerProcess second = await ServerProcess.StartAsync(folder["data"], flags: flags);
        admin = admin.At(second.Url);

        Assert.Equal(6, (int)(await admin.GetAsync("v1/downloads"))["total"]);
        Assert.Equal("done", (string)(await admin.GetAsync(done))["state"]);
        Assert.Equal("choosing", (string)(await admin.GetAsync(choosing))["state"]);
        await admin.WaitForAsync(downloading, now => (double)now["files"][0]["progress"] * contents[3].Length >= fetched - 1);
        await seeder.Peer.RunAsync($"torrents[{slow.Number}].resume()");
        await seeder.UnleashAsync(slow);
        await admin.PostAsync($"{downloading}/pause");
        await admin.PostAsync($"{downloading}/resume");
        await admin.PostAsync($"{choosing}/choose", new { files = new[] { 0 } });
        foreach ((string download, byte[] content) in new[] { done, choosing, zipping, downloading, queued, metadata }.Zip(contents))
        {
            await admin.WaitForAsync(download, "done");
            Assert.Equal(content, await admin.BytesAsync($"{download}/files/0"));
        }

        ZipFile.ExtractToDirectory(new MemoryStream(await admin.BytesAsync($"{zipping}/zip")), folder["unzipped"]);
        Assert.Equal(contents[2], File.ReadAllBytes(folder["unzipped/zipping"]));
    }
}
