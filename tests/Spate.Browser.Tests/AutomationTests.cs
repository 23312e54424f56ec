using System.Text;

namespace Spate.Browser.Tests;

public sealed class AutomationTests(Chromium chromium)
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    [Fact]
    public async Task A_feed_is_filtered_followed_edited_and_removed()
    {
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        string url = site.Serve("/rss", Site.Rss(
            Site.Item("Sintel 1080p", Seeder.DeadLink(1), "<size>1.1 GiB</size>"), Site.Item($"Spring {Markup}", Seeder.DeadLink(2))));
        await using Tab tab = await Tab.SignInAsync(chromium, server, "automation");
        await tab.Button("Add feed").ClickAsync();
        await tab.Dialog.GetByLabel("Address").FillAsync(url);
        await tab.Dialog.GetByLabel("Titles to take").FillAsync("1080p\n");
        await tab.Button("Try the filter").ClickAsync();
        await tab.SeesAsync("It takes 1 of 2 items. Sintel 1080p");
        await tab.AssertLooksRightAsync("feed-dialog");
        await tab.Button("Subscribe").ClickAsync();
        await tab.SeesAsync("1 added");

        await tab.Button("Edit Open films").ClickAsync();
        await Expect(tab.Dialog.GetByLabel("Titles to take")).ToHaveValueAsync("1080p");
        await tab.Dialog.GetByText("More options").ClickAsync();
        await tab.Dialog.GetByLabel("Name").FillAsync("Films");
        await tab.Button("Save").ClickAsync();
        await tab.Link("Films").ClickAsync();
        await Expect(tab.Row(Markup)).ToContainTextAsync("Filtered out");
        await tab.Button($"Add Spring {Markup}").ClickAsync();
        await Expect(tab.Link("Open")).ToBeVisibleAsync();
        Assert.Equal(2, (int)(await server.Admin.GetAsync("v1/downloads"))["total"]);

        await tab.Link("All feeds").ClickAsync();
        site.Serve("/rss", 503);
        await tab.Button("Check Films now").ClickAsync();
        await tab.SeesAsync("answered 503");
        await tab.AssertLooksRightAsync("feeds");
        await tab.Button("Remove Films").ClickAsync();
        await tab.Button("Remove", tab.Dialog).ClickAsync();
        await tab.SeesAsync("You follow no feed");
    }

    [Fact]
    public async Task A_search_is_sorted_and_a_result_is_added_with_one_click()
    {
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        await using Tab tab = await Tab.SignInAsync(chromium, server, "search");
        await tab.Button("Add indexer").ClickAsync();
        await tab.Dialog.GetByLabel("Torznab address").FillAsync(site.Serve("/api", """<error description="Invalid API Key"/>"""));
        await tab.Button("Test and save").ClickAsync();
        await tab.SeesAsync("Invalid API Key");
        site.Serve("/api", Site.Rss(
            Site.Item("Sintel 4K", Seeder.DeadLink(1), Site.Attribute("seeders", 3) + Site.Attribute("size", 5L << 30)),
            Site.Item("Sintel 720p", Seeder.DeadLink(2), Site.Attribute("seeders", 40) + Site.Attribute("size", 1 << 29))));
        await tab.Dialog.GetByLabel("API key").FillAsync("key");
        await tab.Button("Test and save").ClickAsync();
        await Expect(tab.Dialog).ToBeHiddenAsync();

        await tab.Page.GetByLabel("Search for").FillAsync("sintel");
        await tab.Button("Search").ClickAsync();
        ILocator titles = tab.Page.GetByLabel("Results").Locator(".row-title");
        await Expect(titles).ToHaveTextAsync(["Sintel 720p", "Sintel 4K"]);
        await tab.Button("Size").ClickAsync();
        await Expect(titles).ToHaveTextAsync(["Sintel 4K", "Sintel 720p"]);
        await tab.Button("Add Sintel 4K").ClickAsync();
        await Expect(tab.Link("Open")).ToBeVisibleAsync();
        await tab.AssertLooksRightAsync("search");
        Assert.Equal("dead-1", (string)(await server.Admin.GetAsync("v1/downloads"))["items"].AsArray().Single()["name"]);
    }

    [Fact]
    public async Task A_webhook_and_a_command_show_what_they_did()
    {
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync();
        await using Tab tab = await Tab.SignInAsync(chromium, server, "automation/webhooks");
        await tab.Button("Add webhook").ClickAsync();
        await tab.Dialog.GetByLabel("Address").FillAsync(site.Serve("/hook", 204));
        await tab.Button("Save").ClickAsync();
        Assert.StartsWith("whsec_", await tab.Page.GetByRole(AriaRole.Textbox, new() { Name = "Signing secret" }).InputValueAsync());
        await tab.Button("Done").ClickAsync();
        await tab.Button("Send test").ClickAsync();
        await tab.SeesAsync("The test arrived.");

        await tab.Link("Commands").ClickAsync();
        await tab.Button("Add command").ClickAsync();
        await tab.Dialog.GetByLabel("Program").FillAsync("/bin/echo");
        await tab.Dialog.GetByLabel("Arguments").FillAsync($"{Markup}\n{{name}}");
        await tab.Button("Save").ClickAsync();
        await Expect(tab.Button("Remove echo")).ToBeVisibleAsync();
        await server.Admin.SeedAsync(("notes.txt", [1]));
        await tab.SeesAsync($"{Markup} notes.txt");
        await tab.AssertLooksRightAsync("commands");

        await tab.Link("Webhooks").ClickAsync();
        await Expect(tab.Row("notes.txt")).ToContainTextAsync("answered 204");
    }

    [Fact]
    public async Task The_watch_folder_is_set_and_an_app_logs_in_with_what_its_page_shows()
    {
        await using TestServer server = await TestServer.StartAsync();
        server.Folder.Write("watch/good.magnet", Encoding.ASCII.GetBytes(Seeder.DeadLink(1)));
        server.Folder.Write("watch/bad.torrent", "<html>"u8.ToArray());
        await using Tab tab = await Tab.SignInAsync(chromium, server, "automation/watch");
        await tab.Page.GetByLabel("Folder to watch").FillAsync(server.Folder["watch"]);
        await tab.Button("Save").ClickAsync();
        await Expect(tab.Row("bad.torrent")).ToContainTextAsync("web page");
        await tab.AssertLooksRightAsync("watch");

        await tab.Link("Apps").ClickAsync();
        var app = new ApiClient(new Uri(await tab.Page.GetByRole(AriaRole.Textbox, new() { Name = "Address" }).InputValueAsync()), null);
        await tab.AssertLooksRightAsync("apps");
        await tab.Button("Create token").ClickAsync();
        string token = await tab.Dialog.GetByRole(AriaRole.Textbox).InputValueAsync();
        using HttpResponseMessage login = await app.SendAsync(
            HttpMethod.Post, "api/v2/auth/login", new FormUrlEncodedContent([new("username", "admin"), new("password", token)]));
        string cookie = login.Headers.GetValues("Set-Cookie").Single().Split(';')[0];
        Assert.Equal("dead-1", (string)(await app.OpenAsync("api/v2/torrents/info", $"Cookie: {cookie}").JsonAsync())[0]["name"]);
    }
}
