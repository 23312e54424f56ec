using System.Collections.Concurrent;

[assembly: AssemblyFixture(typeof(Chromium))]
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]

namespace Spate.Browser.Tests.Fixtures;

/// <summary>One person's browser. Closing it fails the test if a script threw, broke the policy, or asked for anything outside the app.</summary>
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
            if (request.Url.StartsWith("http", StringComparison.Ordinal) && !$"{request.Url}/".StartsWith(root.ToString(), StringComparison.Ordinal))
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

    public Task GoAsync(string path) => Page.GotoAsync(new Uri(Root, path).ToString());

    public ILocator Button(string name, ILocator within = null) =>
        (within ?? Page.Locator("body")).GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Link(string name) => Page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    /// <summary>The row of a list that holds this text.</summary>
    public ILocator Row(string text) => Page.Locator(".row", new() { HasText = text });

    public Task SeesAsync(string text) => Expect(Page.GetByText(text).First).ToBeVisibleAsync();

    public Task<string> ClipboardAsync() => Page.EvaluateAsync<string>("navigator.clipboard.readText()");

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
            Assert.True(await Page.EvaluateAsync<int>("document.documentElement.scrollWidth") <= width, $"{name} is wider than {width} px.");
        }
    }

    public async ValueTask DisposeAsync()
    {
        string[] faults = [.. _faults];
        await Page.CloseAsync();
        Assert.True(faults is [], string.Join('\n', faults));
    }
}
