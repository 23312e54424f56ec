namespace Spate.Browser.Tests;

public sealed class ShellTests(Chromium chromium)
{
    [Fact]
    public async Task Signing_in_and_out()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Tab tab = await Tab.OpenAsync(chromium, server.Url);
        await tab.GoAsync("login?returnUrl=//localhost/elsewhere");
        await tab.SignInAsync("admin", "not the password");
        await tab.SeesAsync("The name or the password is wrong.");
        await tab.AssertLooksRightAsync("login");

        await tab.SignInAsync("admin", TestServer.Password);
        await Expect(tab.Page).ToHaveTitleAsync("Downloads · Spate");
        Assert.Equal(server.Url.ToString(), tab.Page.Url);
        await tab.SeesAsync("Nothing here yet");
        await tab.AssertLooksRightAsync("empty");

        await tab.Button("Switch between light and dark").ClickAsync();
        await tab.GoAsync($"downloads/{Guid.NewGuid()}");
        await tab.SeesAsync("There is no such download");
        await Expect(tab.Page.Locator("html")).ToHaveAttributeAsync("data-theme", "dark");

        await tab.Page.SetViewportSizeAsync(390, 760);
        await tab.Button("Menu").ClickAsync();
        await tab.Link("Shared links").ClickAsync();
        await tab.SeesAsync("You share nothing");
        await tab.Button("Menu").ClickAsync();
        await tab.Button("Sign out").ClickAsync();
        await Expect(tab.Page).ToHaveTitleAsync("Sign in · Spate");
        await tab.GoAsync("");
        await Expect(tab.Page).ToHaveTitleAsync("Sign in · Spate");
    }

    [Fact]
    public async Task An_open_page_comes_back_by_itself_after_a_restart()
    {
        await using TestServer server = await TestServer.StartAsync($"listen=127.0.0.1:{Ports.Free()}");
        await using Tab tab = await Tab.SignInAsync(chromium, server);
        tab.IsFaultExpected = true;
        await server.RestartAsync();
        await server.Admin.AddAsync(Seeder.DeadLink(1));
        await Expect(tab.Row("dead-1")).ToBeVisibleAsync();
    }
}
