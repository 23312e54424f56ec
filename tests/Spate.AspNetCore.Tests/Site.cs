using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace Spate.AspNetCore.Tests;

/// <summary>An app that serves a torrent at /app/t. It has the magnet link alone until <see cref="Connect"/>.</summary>
internal sealed class Site : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private readonly TorrentClient _seeder = new(ClientOptions.NoDiscovery);
    private WebApplication _app;

    public TorrentClient Client { get; } = new(ClientOptions.NoDiscovery);

    public Torrent Torrent { get; private set; }

    public HttpClient Http { get; } = new(new SocketsHttpHandler { MaxResponseDrainSize = 0 });

    public static async Task<Site> StartAsync(Dictionary<string, byte[]> files, bool connect = true, bool withMetadata = true)
    {
        var site = new Site();
        foreach ((string name, byte[] content) in files)
        {
            site._folder.Write($"source/show/{name}", content);
        }

        Torrent seed = await site._seeder.SeedAsync(site._folder["source/show"], cancellationToken: Wait.Token);
        var options = new AddOptions { Directory = site._folder["out"], OnDemand = true };
        site.Torrent = await (withMetadata ? site.Client.AddAsync(seed.Metainfo, options) : site.Client.AddAsync(seed.MagnetLink, options));
        if (connect)
        {
            site.Connect();
        }

        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        builder.Services.AddRoutingCore();
        site._app = builder.Build();
        site._app.UsePathBase("/app").UseRouting();
        site._app.MapTorrent("/t", site.Torrent);
        await site._app.StartAsync();
        site.Http.BaseAddress = new Uri($"{site._app.Urls.Single()}/app/t/");
        return site;
    }

    public void Connect() => Torrent.AddPeer(new IPEndPoint(IPAddress.Loopback, _seeder.Port));

    public int IndexOf(string name) => Torrent.Files.Single(file => file.Name == name).Index;

    public async Task<HttpResponseMessage> SendAsync(HttpMethod method, string path, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(method, path);
        foreach ((string name, string value) in headers)
        {
            request.Headers.Add(name, value);
        }

        return await Http.SendAsync(request, Wait.Token);
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await _app.DisposeAsync();
        await Client.DisposeAsync();
        await _seeder.DisposeAsync();
        _folder.Dispose();
    }
}
