using Microsoft.Playwright;

namespace Spate.Testing.Browser;

/// <summary>The system's Chromium, headless. It starts with the first page, so one serves as a fixture for many tests.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private readonly Lazy<Task<(IPlaywright Driver, IBrowser Browser)>> _running = new(LaunchAsync);

    /// <summary>A page with cookies and storage of its own, which go when it is closed. Skips the test if there is no Chromium.</summary>
    public async Task<IPage> NewPageAsync(BrowserNewPageOptions options = null)
    {
        IPage page = await (await GetBrowserAsync()).NewPageAsync(options);
        page.SetDefaultTimeout((float)Wait.Limit.TotalMilliseconds);
        return page;
    }

    public async Task<IBrowser> GetBrowserAsync() => (await _running.Value).Browser;

    public async ValueTask DisposeAsync()
    {
        if (_running.IsValueCreated && _running.Value.IsCompletedSuccessfully)
        {
            (IPlaywright driver, IBrowser browser) = await _running.Value;
            await browser.DisposeAsync();
            driver.Dispose();
        }
    }

    private static async Task<(IPlaywright, IBrowser)> LaunchAsync()
    {
        string program = Require.Program("chromium");
        Assertions.SetDefaultExpectTimeout((float)Wait.Limit.TotalMilliseconds);
        IPlaywright driver = await Playwright.CreateAsync();
        try
        {
            // Only local names resolve, so neither a page nor the browser itself calls anything public.
            const string Names = "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1, EXCLUDE *.local";
            string[] arguments = ["--disable-gpu", $"--host-resolver-rules={Names}"];
            return (driver, await driver.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = arguments }));
        }
        catch
        {
            driver.Dispose();
            throw;
        }
    }
}
