using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Spate.Server.Accounts;
using Spate.Server.Downloads;
using Spate.Server.Downloads.Running;

namespace Spate.Server.Tests.Downloads;

public sealed class StageTests
{
    [Fact]
    public async Task A_later_stage_reports_pauses_fails_and_is_retried_without_repeating_the_earlier_ones()
    {
        var stage = new HeldStage
        {
            Work = (context, stop) =>
            {
                context.Report(1, 4);
                return Task.Delay(Timeout.Infinite, stop);
            },
        };
        var heard = new Listener();
        await using TestServer server =
            await TestServer.StartAsync(services => stage.Replace(services).AddSingleton<ICompletionHandler>(heard));
        await using Seeder seeder = await Seeder.StartAsync();
        byte[] content = TestData.Bytes(100_000);
        string download = await server.Admin.AddAsync(
            new { source = (await seeder.SeedAsync("a.bin", content)).Magnet, destination = "there", compress = true });
        await server.Admin.WaitForAsync(download, now => (string)now["state"] == "uploading" && (double)now["stageProgress"] == 0.25);
        string zip = Directory.GetFiles(server.Folder["data/downloads/.archives"]).Single();
        DateTime zipped = File.GetLastWriteTimeUtc(zip);

        Assert.Equal("paused", (string)(await server.Admin.PostAsync($"{download}/pause"))["state"]);
        stage.Work = (_, _) => throw new IOException("The bucket is gone.");
        await server.Admin.PostAsync($"{download}/resume");
        await server.Admin.WaitForAsync(download, "failed");
        await server.RestartAsync();
        JsonNode failed = await server.Admin.GetAsync(download);
        Assert.Equal(("uploading", "The bucket is gone."), ((string)failed["stage"], (string)failed["reason"]));
        Assert.Equal(content, await server.Admin.BytesAsync($"{download}/files/0"));
        Assert.Equal(zipped, File.GetLastWriteTimeUtc(zip));

        stage.Work = async (context, stop) =>
        {
            Assert.Equal(content, File.ReadAllBytes((await context.GetFilesAsync(stop)).Single().Location));
            await context.RemoveLocalCopyAsync();
        };
        await server.Admin.PostAsync($"{download}/retry");

        Assert.False((bool)(await server.Admin.WaitForAsync(download, "done"))["hasLocalCopy"]);
        Assert.Empty(Directory.GetFiles(server.Folder["data/downloads"], "*", SearchOption.AllDirectories));
        await Wait.UntilAsync(() => server.Get<DownloadRegistry>().All().Single().Row.Announced);
        Assert.Equal(["admin a.bin"], heard.Completed);
        Assert.Equal(3, stage.Runs);
    }

    private sealed class Listener : ICompletionHandler
    {
        public ConcurrentQueue<string> Completed { get; } = new();

        public Task OnCompletedAsync(Caller owner, DownloadSnapshot download, CancellationToken cancellationToken)
        {
            Completed.Enqueue($"{owner.Name} {download.Name}");
            return Task.CompletedTask;
        }
    }
}
