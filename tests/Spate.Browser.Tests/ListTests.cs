using Spate.Server;

namespace Spate.Browser.Tests;

public sealed class ListTests(Chromium chromium)
{
    [Fact]
    public async Task A_long_list_is_paged_searched_reordered_and_deleted_from()
    {
        await using TestServer server = await TestServer.StartAsync();
        for (int number = 1; number <= 27; number++)
        {
            await server.Admin.AddAsync(new { source = Seeder.DeadLink(number), paused = true });
        }

        await using Tab tab = await Tab.SignInAsync(chromium, server);
        ILocator names = tab.Page.Locator(".row-title");
        await tab.SeesAsync("1–25 of 27");
        await Expect(names).ToHaveCountAsync(25);
        await tab.Button("Next page").ClickAsync();
        await Expect(names).ToHaveTextAsync(["dead-26", "dead-27"]);

        // The menu, by keyboard alone.
        await tab.Button("More for dead-27").PressAsync("Enter");
        await Expect(tab.Page.GetByRole(AriaRole.Menuitem).First).ToBeFocusedAsync();
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(names).ToHaveTextAsync(["dead-25", "dead-26"]);

        await tab.Page.Keyboard.PressAsync("/");
        await tab.Page.Keyboard.TypeAsync("dead 7");
        await Expect(names).ToHaveTextAsync(["dead-27", "dead-7", "dead-17"]);
        await tab.Page.GetByLabel("Order").SelectOptionAsync("Newest");
        await Expect(names).ToHaveTextAsync(["dead-27", "dead-17", "dead-7"]);
        await tab.Button("Resume dead-17").ClickAsync();
        await tab.Link("Paused 26").ClickAsync();
        await Expect(names).ToHaveTextAsync(["dead-27", "dead-7"]);

        await tab.Page.GetByLabel("Select dead-7").CheckAsync();
        await tab.Button("All").ClickAsync();
        await tab.Button("Delete").ClickAsync();
        await Expect(tab.Dialog).ToContainTextAsync("2 downloads");
        await tab.Button("Delete", tab.Dialog).ClickAsync();
        await tab.SeesAsync("No download matches");
        await Expect(tab.Link("All 25")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task Each_stage_shows_its_progress_and_can_be_paused_and_retried()
    {
        var failure = new TaskCompletionSource();
        var stage = new HeldStage
        {
            Work = (context, stop) =>
            {
                context.Report(40, 100);
                return failure.Task.WaitAsync(stop);
            },
        };
        await using Seeder seeder = await Seeder.StartAsync();
        await using TestServer server = await TestServer.StartAsync(services => stage.Replace(services));
        Seeded slow = await seeder.SeedAsync("debian.iso", TestData.Bytes(8 << 20), Seeder.Trickle);
        await server.Admin.AddAsync($"{slow.Magnet}&tr=http://127.0.0.1:{Ports.Free()}/announce");
        Seeded quick = await seeder.SeedAsync("Sintel.mp4", TestData.Bytes(999));
        await server.Admin.AddAsync(new { source = quick.Magnet, destination = "held" });
        await server.Admin.SeedAsync(("Big Buck Bunny.mp4", TestData.Bytes(5000)));
        await using Tab tab = await Tab.SignInAsync(chromium, server);

        await Expect(tab.Row("Sintel")).ToContainTextAsync("40% of");
        await tab.Button("Pause Sintel.mp4").ClickAsync();
        await tab.Button("Resume Sintel.mp4").ClickAsync();
        await Expect(tab.Row("Sintel")).ToContainTextAsync("Uploading");
        failure.SetException(RefusedException.Conflict("The bucket is full."));
        await Expect(tab.Row("Sintel")).ToContainTextAsync("The bucket is full.");
        await tab.AssertLooksRightAsync("list");
        stage.Work = (_, _) => Task.CompletedTask;
        await tab.Button("Retry Sintel.mp4").ClickAsync();
        await Expect(tab.Row("Sintel")).ToContainTextAsync("Seeding");

        await tab.Link("debian.iso").ClickAsync();
        await tab.Link("Activity").ClickAsync();
        await Expect(tab.Page.GetByRole(AriaRole.Row).Last).ToContainTextAsync(seeder.Peer.EndPoint.ToString());
        await tab.SeesAsync("Failing");
        await Expect(tab.Page.Locator(".pieces path").Last).ToHaveAttributeAsync("d", new System.Text.RegularExpressions.Regex("^M"));
        await Expect(tab.Page.GetByText("peak")).Not.ToContainTextAsync("peak 0 B/s");
        await tab.AssertLooksRightAsync("activity");

        await tab.ChooseAsync("debian.iso", "Edit");
        await tab.Dialog.GetByLabel("Name").FillAsync("Debian");
        await tab.Dialog.GetByLabel("Most sent a second").FillAsync("2MiB");
        await tab.Button("Save", tab.Dialog).ClickAsync();
        await Expect(tab.Page).ToHaveTitleAsync("Debian · Spate");
        Assert.Equal(2 << 20, (int)(await server.Admin.GetAsync("v1/downloads?search=Debian"))["items"][0]["rateLimits"]["upload"]);
        await tab.Link("About").ClickAsync();
        await tab.SeesAsync("8.0 MiB in 1 file");
        await tab.ChooseAsync("Debian", "Cancel and delete");
        await tab.Button("Delete", tab.Dialog).ClickAsync();
        await Expect(tab.Link("All 2")).ToBeVisibleAsync();
    }
}
