namespace Spate.Server.Tests.Downloads;

public sealed class FullDiskTests
{
    [Fact]
    public async Task A_full_disk_pauses_and_is_named_and_after_a_restart_delete_and_resume_work()
    {
        using var folder = new TempFolder();
        string mount = Directory.CreateDirectory(folder["small"]).FullName;
        await using SmallVolume volume = await SmallVolume.MountAsync(mount, mebibytes: 16);
        string filler = volume["filler"];

        await using Seeder seeder = await Seeder.StartAsync();
        byte[] content = TestData.Bytes(5 << 20);
        Seeded running = await seeder.SeedAsync("running", content, Seeder.Trickle);
        await using ServerProcess first = await ServerProcess.StartAsync(mount, launcher: volume.Inside);
        ApiClient admin = await first.SignInAsync();
        string old = await admin.SeedAsync(("old", TestData.Bytes(100_000, 2)));
        await admin.SendAsync(HttpMethod.Patch, "v1/settings", new Dictionary<string, string> { ["queue-limit"] = "77" }).JsonAsync();
        string download = await admin.AddAsync(running.Magnet);
        await admin.WaitForAsync(download, now => (double)now["progress"] > 0);
        string large = await admin.AddAsync((await seeder.SeedAsync("large", new byte[11 << 20], pieceLength: 1 << 20)).Magnet);
        await admin.WaitForAsync(
            large, now => ((string)now["reason"])?.StartsWith($"Waiting for disk space on '{mount}'", StringComparison.Ordinal) == true);

        Fill(filler);
        await seeder.UnleashAsync(running);
        Assert.Contains($"'{mount}' is full", (string)(await admin.WaitForAsync(download, "paused"))["reason"]);
        await first.Process.KillAsync();
        Fill(filler);
        await using ServerProcess second = await ServerProcess.StartAsync(mount, launcher: volume.Inside);
        admin = admin.At(second.Url);

        Assert.Contains("\"77\"", (await admin.GetAsync("v1/settings")).ToJsonString());
        Assert.Equal("paused", (string)(await admin.GetAsync(download))["state"]);
        JsonNode waiting = await admin.GetAsync(large);
        Assert.Equal(("queued", 0.0), ((string)waiting["state"], (double)waiting["progress"]));
        Assert.Equal(TestData.Bytes(100_000, 2), await admin.BytesAsync($"{old}/files/0"));
        await admin.DeleteAsync(old);

        await admin.PostAsync($"{download}/resume");
        File.Delete(filler);
        await admin.WaitForAsync(download, "done");
        Assert.Equal(content, await admin.BytesAsync($"{download}/files/0"));
        await admin.DeleteAsync(download);
        await admin.WaitForAsync(large, "done");
    }

    private static void Fill(string path)
    {
        using var file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.None, bufferSize: 0);
        Assert.Throws<IOException>(() => Enumerable.Range(0, 5000).ToList().ForEach(_ => file.Write(new byte[4096])));
    }
}
