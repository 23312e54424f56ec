using Spate.Server.Pages.Adding;

namespace Spate.Browser.Tests;

public sealed class AddingTests(Chromium chromium)
{
    [Theory]
    [InlineData("magnet:?xt=a\r\n\r\n  magnet:?xt=b \n", "magnet:?xt=a", "magnet:?xt=b")]
    [InlineData("\uFEFFmagnet:?xt=a, https://example.org/b.torrent", "magnet:?xt=a", "https://example.org/b.torrent")]
    [InlineData("magnet:?xt=a&dn=Big Buck Bunny\nmagnet:?xt=a&dn=Big Buck Bunny", "magnet:?xt=a&dn=Big Buck Bunny")]
    public void Pasted_text_is_split_into_links(string text, params string[] links) => Assert.Equal(links, PastedLinks.Split(text));

    [Fact]
    public async Task Links_are_added_by_keyboard_and_a_bad_one_stays_to_be_mended()
    {
        await using TestServer server = await TestServer.StartAsync();

        // This is where the browser's magnet: handler leads, through the login.
        await using Tab tab = await Tab.SignInAsync(chromium, server, $"?add={Uri.EscapeDataString(Seeder.DeadLink(1))}");
        ILocator box = tab.Dialog.GetByLabel("Magnet links");
        await Expect(box).ToHaveValueAsync(Seeder.DeadLink(1));
        await Expect(box).ToBeFocusedAsync();
        Assert.Equal(0, (int)(await server.Admin.GetAsync("v1/downloads"))["total"]);
        await tab.Page.Keyboard.PressAsync("Escape");
        await Expect(tab.Dialog).ToBeHiddenAsync();

        await tab.Page.Keyboard.PressAsync("a");
        await Expect(box).ToBeFocusedAsync();
        await box.FillAsync($"{Seeder.DeadLink(1)}\nnonsense\n{Seeder.DeadLink(2)}%3Cimg%20src=x%3E");
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(tab.Dialog.GetByRole(AriaRole.Alert)).ToContainTextAsync("nonsense: ");
        await Expect(box).ToHaveValueAsync("nonsense");
        await Expect(tab.Row("dead-1")).ToContainTextAsync("Finding peers");
        await Expect(tab.Row("dead-2<img src=x>")).ToBeVisibleAsync();
        await tab.AssertLooksRightAsync("add");
    }

    [Fact]
    public async Task A_dropped_torrent_waits_for_a_choice_of_files_and_is_zipped()
    {
        await using Seeder seeder = await Seeder.StartAsync();
        Seeded debian = await seeder.SeedAsync(
        [
            ("debian/README.txt", new byte[200_000]),
            ("debian/images/cd.iso", TestData.Bytes(90_000)),
            ("debian/images/dvd.iso", new byte[9]),
        ]);
        await using TestServer server = await TestServer.StartAsync();
        await using Tab tab = await Tab.SignInAsync(chromium, server);

        await tab.DropAsync(server.Folder.Write("debian.torrent", debian.Torrent));
        await Expect(tab.Dialog).ToContainTextAsync("debian.torrent");
        await tab.Dialog.GetByLabel("Choose files first").CheckAsync();
        await tab.Dialog.GetByLabel("Make a compressed zip").CheckAsync();
        await tab.Button("Add", tab.Dialog).ClickAsync();
        await tab.Link("images").ClickAsync();
        await tab.Page.GetByRole(AriaRole.Checkbox, new() { Name = "cd.iso" }).ClickAsync();
        await tab.Page.GetByLabel("Folders").GetByText("debian").ClickAsync();
        await tab.SeesAsync("2 files, 195.3 KiB");
        await Expect(tab.Link("images")).ToBeVisibleAsync();
        await tab.AssertLooksRightAsync("choose");

        await server.Admin.AddAsync(debian.Magnet); // it names the seeder
        await tab.Button("Download these").ClickAsync();
        await tab.SeesAsync("Seeding");
        string zip = await tab.SaveAsync("Save as zip");
        string listed = (await ChildProcess.RunAsync(Require.Program("unzip"), "-v", zip)).AssertSuccess().Output;
        Assert.Matches("Defl.* debian/README.txt", listed);
        Assert.DoesNotContain("cd.iso", listed);

        await tab.Link("images").ClickAsync();
        await Expect(tab.Row("cd.iso")).ToContainTextAsync("skipped");
        await tab.Page.GetByLabel("Priority of cd.iso").SelectOptionAsync("High");
        Assert.Equal(TestData.Bytes(90_000), await File.ReadAllBytesAsync(await tab.SaveAsync("Save cd.iso"), Wait.Token));
    }

    [Fact]
    public async Task A_dropped_folder_is_seeded_to_libtorrent_by_the_magnet_link_that_is_copied()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Libtorrent peer = await Libtorrent.StartAsync();
        server.Folder.Write("own/Holiday/día 1.bin", TestData.Bytes(70_000));
        server.Folder.Write("own/Holiday/more/notes.txt", TestData.Bytes(100));
        await using Tab tab = await Tab.SignInAsync(chromium, server);

        await tab.DropAsync(server.Folder["own/Holiday"]);
        await Expect(tab.Dialog).ToContainTextAsync("2 files");
        await tab.Dialog.GetByLabel("Trackers").FillAsync("nonsense");
        await tab.Button("Upload and seed").ClickAsync();
        await Expect(tab.Dialog.GetByRole(AriaRole.Alert)).ToContainTextAsync("not a tracker's URL");
        await tab.Dialog.GetByLabel("Trackers").ClearAsync();
        await tab.Button("Upload and seed").ClickAsync();

        // As over plain HTTP, where a page has no clipboard object.
        await tab.Page.EvaluateAsync("() => { Object.defineProperty(navigator, 'clipboard', { value: undefined }); }");
        string magnet = await tab.CopyAsync("Magnet link");
        await Expect(tab.Row("Holiday")).ToContainTextAsync("Seeding");

        int torrent = await peer.AddAsync(magnet, server.Folder["copy"]);
        await peer.ConnectAsync(torrent, new IPEndPoint(IPAddress.Loopback, server.Get<TorrentClient>().Port));
        await peer.WaitForCompletionAsync(torrent);
        TestData.AssertSameTree(server.Folder["own/Holiday"], server.Folder["copy/Holiday"]);
    }
}
