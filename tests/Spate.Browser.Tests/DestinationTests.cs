using Spate.Server.Tests.Destinations;

namespace Spate.Browser.Tests;

public sealed class DestinationTests(Chromium chromium)
{
    [Fact]
    public async Task A_bucket_is_added_and_tested_and_a_download_is_sent_there_shared_and_deleted()
    {
        await using S3rver s3 = await S3rver.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        byte[] song = TestData.Bytes(50_000);
        Seeded album = await seeder.SeedAsync([("album/<b>song.flac", song), ("album/art/cover.jpg", TestData.Bytes(9000, 2))]);
        await using Tab tab = await Tab.SignInAsync(chromium, server, "destinations");

        await tab.Button("Add a destination").ClickAsync();
        await tab.Dialog.GetByLabel("Kind").SelectOptionAsync("S3");
        await FillAsync(("Name", "Archive"), ("Endpoint", s3.Url), ("Bucket", S3rver.Bucket), ("Access key id", "wrong"));
        await tab.Dialog.GetByText("Remove the local copy").ClickAsync();
        await tab.Button("Save").ClickAsync();
        await tab.SeesAsync("Give the secret access key.");
        await tab.AssertLooksRightAsync("destination-dialog");
        await FillAsync(("Secret access key", "a-secret"));
        await tab.Button("Save").ClickAsync();
        await tab.Button("Test connection").ClickAsync();
        await tab.SeesAsync("InvalidAccessKeyId");

        await tab.Button("Edit Archive").ClickAsync();
        await Expect(tab.Dialog.GetByLabel("Secret access key")).ToBeEmptyAsync();
        await FillAsync(("Access key id", S3rver.Key), ("Secret access key", "a-secret"));
        await tab.Button("Save").ClickAsync();
        await Expect(tab.Dialog).ToBeHiddenAsync();
        await tab.Button("Test connection").ClickAsync();
        await tab.SeesAsync("The bucket films takes files.");

        var release = new TaskCompletionSource();
        s3.Fail("PUT", async context =>
        {
            await release.Task;
            await s3.ServeAsync(context);
        });
        await tab.Link("Downloads").ClickAsync();
        await tab.Page.GetByRole(AriaRole.Button, new() { NameRegex = new("^Add") }).First.ClickAsync();
        await tab.Dialog.GetByLabel("Magnet links").FillAsync(album.Magnet);
        await tab.Dialog.GetByLabel("Send to").SelectOptionAsync("Archive");
        await tab.Button("Add", tab.Dialog).ClickAsync();
        await tab.Link("album").ClickAsync();
        await tab.SeesAsync("not complete");
        await Expect(tab.Page.Locator(".status")).ToContainTextAsync("Uploading");
        release.SetResult();
        await tab.SeesAsync("Sent on");
        await tab.SeesAsync("The files are no longer on this server");
        await Expect(tab.Link("M3U")).ToBeHiddenAsync();

        Assert.Equal(song, await server.Stranger().BytesAsync(await tab.CopyAsync("Link to <b>song.flac")));
        await tab.Button("Folder art").ClickAsync();
        await tab.AssertLooksRightAsync("copy-tree");
        await tab.Button("Delete cover.jpg").ClickAsync();
        await tab.Button("Delete", tab.Dialog).ClickAsync();
        await Expect(tab.Button("Folder art")).ToBeHiddenAsync();
        Assert.Equal(["album/<b>song.flac"], (await s3.FilesAsync()).Keys);

        await tab.Link("Destinations").ClickAsync();
        await tab.SeesAsync("album at Archive");
        await tab.AssertLooksRightAsync("destinations");
        await tab.Button("Delete album at Archive").ClickAsync();
        await tab.Button("Delete", tab.Dialog).ClickAsync();
        await Expect(tab.Page.Locator(".copies")).ToBeHiddenAsync();
        Assert.Empty(await s3.FilesAsync());

        string later = await server.Admin.SeedAsync(("later.txt", [1, 2, 3]));
        await tab.GoAsync(later["v1/".Length..]);
        await tab.Page.GetByLabel("Send to").SelectOptionAsync("Archive");
        await tab.Button("Send").ClickAsync();
        await tab.SeesAsync("Sent on");
        Assert.Equal([1, 2, 3], (await s3.FilesAsync())["later.txt"]);

        async Task FillAsync(params (string Label, string Text)[] fields)
        {
            foreach ((string label, string text) in fields)
            {
                await tab.Dialog.GetByLabel(label).FillAsync(text);
            }
        }
    }
}
