using System.Collections.Concurrent;

[assembly: AssemblyFixture(typeof(Chromium))]
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]

namespace Spate.Browser.Tests.Fixtures;

/// <summary>One person's browser. Closing it fails the test if a script threw, broke the policy, or reached outside the app.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _faults = new();

    private Tab(IPage page, Uri root)
    {
        (Page, Root) = (page, root);
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Console += (_, message) =>
        {
            bool isOurs = !message.Location.Contains("/v1/", StringComparison.Ordinal);
            if (message.Type == "error" && isOurs && !IsFaultExpected)
            {
                _faults.Enqueue($"{message.Text} at {message.Location}");
            }
        };
        page.Request += (_, request) =>
        {
            if (request.Url.StartsWith("http", StringComparison.Ordinal)
                && !$"{request.Url}/".StartsWith(root.ToString(), StringComparison.Ordinal))
            {
                _faults.Enqueue($"Asked for {request.Url}");
            }
        };
    }

    public IPage Page { get; }

    public Uri Root { get; }

    /// <summary>Lets errors in the console pass, as while the server is down.</summary>
    public bool IsFaultExpected { get; set; }

    public ILocator Dialog => Page.GetByRole(AriaRole.Dialog);

    /// <summary>A stranger's tab, with nothing loaded yet.</summary>
    public static async Task<Tab> OpenAsync(Chromium chromium, Uri root) => new(
        await chromium.NewPageAsync(new()
        {
            ViewportSize = new() { Width = 1200, Height = 760 },
            ReducedMotion = ReducedMotion.Reduce,
            Permissions = ["clipboard-read", "clipboard-write"],
        }),
        root);

    /// <summary>Signs in through the form, and arrives at <paramref name="path"/>.</summary>
    public static async Task<Tab> SignInAsync(Chromium chromium, TestServer server, string path = "", string name = "admin")
    {
        Tab tab = await OpenAsync(chromium, server.Url);
        await tab.GoAsync(path);
        await tab.SignInAsync(name, TestServer.Password);
        await Expect(tab.Page.Locator(".shell h1")).ToBeVisibleAsync();
        return tab;
    }

    public async Task SignInAsync(string name, string password)
    {
        await Page.GetByLabel("Name").FillAsync(name);
        await Page.GetByLabel("Password").FillAsync(password);
        await Button("Sign in").ClickAsync();
    }

    /// <summary>Fills in the form of a set-up link or an invitation.</summary>
    public async Task JoinAsync(string name, string repeated = TestServer.Password)
    {
        await Page.GetByLabel("Name").FillAsync(name);
        await Page.GetByLabel("Password").FillAsync(TestServer.Password);
        await Page.GetByLabel("Repeat it").FillAsync(repeated);
        await Button("Create account").ClickAsync();
    }

    public Task GoAsync(string path) => Page.GotoAsync(new Uri(Root, path).ToString());

    public ILocator Button(string name, ILocator within = null) =>
        (within ?? Page.Locator("body")).GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Link(string name) => Page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    /// <summary>The row of a list that holds this text.</summary>
    public ILocator Row(string text) => Page.Locator(".row", new() { HasText = text });

    /// <summary>Picks from the menu of a download.</summary>
    public async Task ChooseAsync(string download, string item)
    {
        await Button($"More for {download}").ClickAsync();
        await Page.GetByRole(AriaRole.Menuitem, new() { Name = item, Exact = true }).ClickAsync();
    }

    /// <summary>Pastes onto the page itself, with no field in focus.</summary>
    public async Task PasteAsync(string text)
    {
        await Page.EvaluateAsync("text => navigator.clipboard.writeText(text)", text);
        await Page.Keyboard.PressAsync("Control+V");
    }

    /// <summary>Drags files or folders from the disk onto the page.</summary>
    public async Task DropAsync(params string[] paths)
    {
        ICDPSession browser = await Page.Context.NewCDPSessionAsync(Page);
        var data = new { items = Array.Empty<object>(), files = paths, dragOperationsMask = 1 };
        foreach (string type in new[] { "dragEnter", "dragOver", "drop" })
        {
            await browser.SendAsync("Input.dispatchDragEvent", new() { ["type"] = type, ["x"] = 600, ["y"] = 400, ["data"] = data });
        }
    }

    /// <summary>Clicks a link, and gives the path of the file that the browser saves.</summary>
    public async Task<string> SaveAsync(string link) =>
        await (await Page.RunAndWaitForDownloadAsync(() => Link(link).ClickAsync())).PathAsync();

    /// <summary>Waits until a script's expression about <c>video</c> holds.</summary>
    public Task VideoAsync(string condition) =>
        Wait.UntilAsync(() => Page.Locator("video").EvaluateAsync<bool>($"video => {condition}"), condition);

    /// <summary>Jumps to a time, and waits until it plays on from there.</summary>
    public async Task SeekAsync(int seconds)
    {
        await Page.Locator("video").EvaluateAsync($"video => {{ video.currentTime = {seconds}; }}");
        await VideoAsync($"!video.seeking && video.currentTime > {seconds}.3 && video.currentTime < {seconds + 30}");
    }

    public Task SeesAsync(string text) => Expect(Page.GetByText(text).First).ToBeVisibleAsync();

    /// <summary>Clicks the copy button of this label, and gives what lands on the clipboard.</summary>
    public async Task<string> CopyAsync(string label)
    {
        // Through the prototype, so that a test can hide the clipboard from the page.
        const string Clipboard = "Reflect.get(Navigator.prototype, 'clipboard', navigator)";
        await Page.EvaluateAsync($"{Clipboard}.writeText('old')");
        await Button($"Copy: {label}").ClickAsync();
        string copied = null;
        await Wait.UntilAsync(async () => (copied = await Page.EvaluateAsync<string>($"{Clipboard}.readText()")) != "old");
        return copied;
    }

    /// <summary>
    /// Asserts that axe finds nothing serious and that nothing is wider than the window, light on a desktop and dark on a phone.
    /// With SPATE_SCREENSHOTS set to a folder, also saves how it looks.
    /// </summary>
    public async Task AssertLooksRightAsync(string name)
    {
        if (!await Page.EvaluateAsync<bool>("'axe' in window"))
        {
            await Page.EvaluateAsync(await File.ReadAllTextAsync(Path.Combine(Require.NpmPackage("axe-core"), "axe.min.js")));
        }

        foreach ((ColorScheme scheme, int width) in new[] { (ColorScheme.Dark, 390), (ColorScheme.Light, 1200) })
        {
            await Page.SetViewportSizeAsync(width, 760);
            await Page.EmulateMediaAsync(new() { ColorScheme = scheme });
            await Expect(Page.Locator("html")).ToHaveAttributeAsync("data-theme", scheme == ColorScheme.Dark ? "dark" : "light");
            if (Environment.GetEnvironmentVariable("SPATE_SCREENSHOTS") is { } folder)
            {
                await Page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}-{width}.png") });
            }

            string findings = await Page.EvaluateAsync<string>("""
                async () => (await axe.run({ resultTypes: ['violations'], iframes: false, preload: false })).violations
                  .filter(found => ['serious', 'critical'].includes(found.impact))
                  .flatMap(found => found.nodes.map(node => `${found.id}: ${node.html}\n${node.failureSummary}`)).join('\n')
                """);
            Assert.True(findings is "", $"{name}, {scheme}:\n{findings}");
            Assert.True(await Page.EvaluateAsync<int>("document.documentElement.scrollWidth") <= width, $"{name} is too wide.");
        }
    }

    public async ValueTask DisposeAsync()
    {
        string[] faults = [.. _faults];
        await Page.CloseAsync();
        Assert.True(faults is [], string.Join('\n', faults));
    }
}
