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
        await tab.Button("Add").ClickAsync();
        await Expect(tab.Dialog).ToBeVisibleAsync();
        await tab.AssertLooksRightAsync("add");
        await tab.Button("Cancel").ClickAsync();

        await tab.Button("Sign out").ClickAsync();
        await Expect(tab.Page).ToHaveTitleAsync("Sign in · Spate");
        await tab.GoAsync("");
        await Expect(tab.Page).ToHaveTitleAsync("Sign in · Spate");
    }
}
