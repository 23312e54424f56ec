namespace Spate.Server.Tests.Limits;

/// <summary>One server for all the tests of a class, with a site for it to call and a download to act on.</summary>
public sealed class SharedServer : IAsyncLifetime
{
    internal TestServer Server { get; private set; }

    internal Site Site { get; private set; }

    internal string Download { get; private set; }

    public async ValueTask InitializeAsync()
    {
        Server = await TestServer.StartAsync();
        Site = await Site.StartAsync();
        Download = await Server.Admin.SeedAsync(("a", [1]));
    }

    public async ValueTask DisposeAsync()
    {
        await Site.DisposeAsync();
        await Server.DisposeAsync();
    }
}
