using System.Net.WebSockets;

namespace Spate.Soak;

/// <summary>The pages and event sockets: some stay open for the whole soak, and others come and go in each round.</summary>
internal sealed class Audience(WatchedServer server, string endless, Tally tally) : IAsyncDisposable
{
    private static readonly string[] OtherPages = ["shares", "destinations", "automation", "search", "account", "members", "settings"];

    private readonly Chromium _chromium = new();
    private Tab _list;
    private Tab _activity;
    private ClientWebSocket _events;

    private string EndlessPage => endless["v1/".Length..];

    public static async Task<Audience> StartAsync(WatchedServer server, string endless, Tally tally)
    {
        var audience = new Audience(server, endless, tally);
        audience._list = await audience.SignInAsync("");
        audience._activity = await audience.SignInAsync($"{audience.EndlessPage}?tab=Activity");
        audience._events = await server.Admin.ConnectAsync();
        return audience;
    }

    /// <summary>Looks on during a round's work, and then checks that what stayed open is still live.</summary>
    public async Task WatchAsync(int round, Func<Task> work)
    {
        using ClientWebSocket polite = await server.Admin.ConnectAsync();
        using ClientWebSocket deaf = await server.Admin.ConnectAsync();
        await Task.WhenAll(work(), VisitAsync(round));
        deaf.Abort();

        string name = $"endless {round}";
        await server.Admin.SendAsync(HttpMethod.Patch, endless, new { name }).JsonAsync();
        await ReadUntilAsync(_events, name);
        await ReadUntilAsync(polite, name);
        await polite.CloseAsync(WebSocketCloseStatus.NormalClosure, null, Wait.Token);
        tally.Add("event sockets closed or cut", 2);

        await Expect(_activity.Page).ToHaveTitleAsync($"{name} · Spate");
        await _list.Link(name).ClickAsync();
        await _list.ChooseAsync(name, "Edit");
        await _list.Button("Cancel", _list.Dialog).ClickAsync();
        await _list.Page.Locator("a.brand").ClickAsync();
        await Expect(_list.Page.Locator(".row-title")).ToHaveCountAsync(Churn.Standing);
    }

    public async ValueTask DisposeAsync()
    {
        await using (_chromium)
        {
            _events.Dispose();
            await _list.DisposeAsync();
            await _activity.DisposeAsync();
        }
    }

    private async Task VisitAsync(int round)
    {
        await using Tab tab = await SignInAsync("");
        await tab.Row("endless").Locator(".row-title").ClickAsync();
        await tab.Link("Activity").ClickAsync();
        await tab.SeesAsync("peak");
        await tab.GoAsync(OtherPages[round % OtherPages.Length]);
        await Expect(tab.Page.Locator(".shell h1")).ToBeVisibleAsync();
        tally.Add("pages opened and closed", 2);
    }

    private async Task<Tab> SignInAsync(string path)
    {
        Tab tab = await Tab.OpenAsync(_chromium, server.Url);
        await tab.GoAsync(path);
        await tab.SignInAsync("admin", TestServer.Password);
        await Expect(tab.Page.Locator(".shell h1")).ToBeVisibleAsync();
        return tab;
    }

    private async Task ReadUntilAsync(ClientWebSocket socket, string name)
    {
        JsonNode change;
        do
        {
            change = await socket.NextAsync() ?? throw new EndOfStreamException("The server closed an event socket.");
            tally.Add("events read");
        }
        while ((string)change["download"]?["name"] != name);
    }
}
