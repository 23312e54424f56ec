namespace Spate.Browser.Tests;

public sealed class PeopleTests(Chromium chromium)
{
    [Fact]
    public async Task An_invited_member_sees_only_their_own_and_loses_an_open_page_when_removed()
    {
        await using TestServer server = await TestServer.StartAsync();
        string secret = await server.Admin.AddAsync(Seeder.DeadLink(1));
        await using Tab admin = await Tab.SignInAsync(chromium, server, "members");
        await admin.Button("Invite").ClickAsync();
        await admin.Dialog.GetByLabel("Quota").FillAsync("plenty");
        await admin.Button("Create invitation").ClickAsync();
        await admin.SeesAsync("Give a size with its unit");
        await admin.Dialog.GetByLabel("Quota").FillAsync("1 MiB");
        await admin.Button("Create invitation").ClickAsync();
        string link = await admin.Page.GetByRole(AriaRole.Textbox, new() { Name = "Invitation link" }).InputValueAsync();
        await admin.Button("Done").ClickAsync();
        await Expect(admin.Dialog).ToBeHiddenAsync();
        await admin.AssertLooksRightAsync("members");

        await using Tab guest = await Tab.OpenAsync(chromium, server.Url);
        await guest.GoAsync(link);
        await guest.JoinAsync("guest", repeated: "something else");
        await guest.SeesAsync("The two passwords differ.");
        await guest.JoinAsync("guest");
        await guest.SeesAsync("Nothing here yet");
        await guest.SeesAsync("0 B of 1.0 MiB used");
        await Expect(guest.Link("Settings")).ToHaveCountAsync(0);
        await guest.Page.EvaluateAsync("Blazor.navigateTo('settings')");
        await guest.SeesAsync("This page is for admins");
        await guest.Page.EvaluateAsync("path => Blazor.navigateTo(path)", secret[3..]);
        await guest.SeesAsync("There is no such download");

        await admin.Page.ReloadAsync();
        await admin.Button("Remove guest").ClickAsync();
        await admin.Button("Remove", admin.Dialog).ClickAsync();
        await Expect(guest.Page).ToHaveTitleAsync("Sign in · Spate");
    }

    [Fact]
    public async Task Settings_tokens_and_the_password_are_changed()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Tab tab = await Tab.SignInAsync(chromium, server, "settings");
        await tab.Page.GetByLabel("Active downloads").FillAsync("many");
        await tab.Button("Save").ClickAsync();
        await Expect(tab.Page.Locator("main").GetByRole(AriaRole.Alert)).ToContainTextAsync("a whole number");
        await tab.AssertLooksRightAsync("settings");
        await tab.Page.GetByLabel("Active downloads").FillAsync("5");
        await tab.Button("Save").ClickAsync();
        await tab.SeesAsync("Saved.");
        Assert.Equal(5, server.Get<Server.Settings.SettingsService>().Current.ActiveDownloads);

        await tab.Link("Account").ClickAsync();
        await tab.Page.EvaluateAsync("() => { navigator.registerProtocolHandler = (...asked) => window.asked = asked.join(' '); }");
        await tab.Button("Open magnet links here").ClickAsync();
        Assert.Equal($"magnet {server.Url}?add=%s", await tab.Page.EvaluateAsync<string>("asked"));

        await tab.Page.GetByLabel("What it is for").FillAsync("Backup script");
        await tab.Button("Create token").ClickAsync();
        var script = new ApiClient(server.Url, await tab.Dialog.GetByRole(AriaRole.Textbox).InputValueAsync());
        Assert.Equal("admin", (string)(await script.GetAsync("v1/account"))["name"]);
        await tab.Button("Done").ClickAsync();
        await Expect(tab.Dialog).ToBeHiddenAsync();
        await tab.AssertLooksRightAsync("account");
        await tab.Button("Revoke", tab.Row("Backup script")).ClickAsync();
        await tab.Button("Revoke", tab.Dialog).ClickAsync();
        await Expect(tab.Row("Backup script")).ToBeHiddenAsync();
        await script.OpenAsync("v1/account").RefusedAsync(HttpStatusCode.Unauthorized);

        await tab.Button("Change password").ClickAsync();
        await tab.Dialog.GetByLabel("Current password").FillAsync(TestServer.Password);
        await tab.Dialog.GetByLabel("New password").FillAsync("battery staple");
        await tab.Dialog.GetByLabel("Repeat it").FillAsync("battery staple");
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(tab.Page).ToHaveTitleAsync("Sign in · Spate");
        await tab.SignInAsync("admin", "battery staple");
        await Expect(tab.Page).ToHaveTitleAsync("Downloads · Spate");
    }
}
