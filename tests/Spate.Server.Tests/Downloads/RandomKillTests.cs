using static Spate.Server.Tests.Destinations.Sending;

namespace Spate.Server.Tests.Downloads;

public sealed class RandomKillTests
{
    private const int KillsPerFolder = 10;
    private static readonly string[] Stages = ["queued", "metadata", "downloading", "zipping", "uploading", "done"];

    [Fact]
    public async Task A_server_killed_at_random_moments_loses_no_download_and_spoils_no_file()
    {
        await using Seeder seeder = await Seeder.StartAsync();
        for (int left = Kills.Count(1); left > 0; left -= KillsPerFolder)
        {
            using var folder = new TempFolder();
            using var library = new TempFolder(Directory.Exists("/dev/shm") ? "/dev/shm" : null); // on another volume, so it is copied
            Dictionary<string, byte[]> accepted = [];
            Dictionary<string, byte[]> sent = [];
            ApiClient admin = null;
            for (int kill = 0; kill < Math.Min(left, KillsPerFolder); kill++)
            {
                byte[] content = TestData.Bytes(3 << 20, left - kill);
                Seeded seeded = await seeder.SeedAsync($"file-{left - kill}", content, pieceLength: 65536);
                await using ServerProcess server = await ServerProcess.StartAsync(folder["data"]);
                admin = admin?.At(server.Url) ?? await server.SignInAsync();
                if (kill == 0)
                {
                    await admin.SaveAsync(new { kind = "folder", folder = library.Root });
                }

                string download = await admin.AddAsync(new { source = seeded.Magnet, compress = true, destination = "there" });
                accepted[download] = sent[$"file-{left - kill}"] = content;

                int stage = Random.Shared.Next(Stages.Length);
                await admin.WaitForAsync(download, now => Array.IndexOf(Stages, (string)now["state"]) >= stage);
                await Task.Delay(Random.Shared.Next(60), Wait.Token);
                await server.Process.KillAsync();
            }

            await using ServerProcess last = await ServerProcess.StartAsync(folder["data"]);
            await AssertAllFinishAsync(admin.At(last.Url), accepted);
            AssertSame(sent, FilesIn(library.Root).Values.SelectMany(Unzip).ToDictionary());
        }
    }

    private static async Task AssertAllFinishAsync(ApiClient admin, Dictionary<string, byte[]> accepted)
    {
        Assert.Equal(accepted.Count, (int)(await admin.GetAsync("v1/downloads"))["total"]);
        foreach ((string download, byte[] content) in accepted)
        {
            await admin.WaitForAsync(download, "done");
            Assert.Equal(content, await admin.BytesAsync($"{download}/files/0"));
            Assert.Equal(content, Assert.Single(Unzip(await admin.BytesAsync($"{download}/zip"))).Value);
        }
    }
}
