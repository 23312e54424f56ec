using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Spate.AspNetCore;

namespace Spate.Cli.Streaming;

/// <summary>Serves one torrent at one address. It listens from the start, so a URL is good before Kestrel has finished loading.</summary>
internal sealed class StreamServer : IAsyncDisposable
{
    private readonly Socket _listener;
    private readonly string _prefix;
    private Task<WebApplication>? _app;

    public StreamServer(IPEndPoint address, string prefix = "")
    {
        _prefix = prefix;
        _listener = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            _listener.Bind(address);
            _listener.Listen();
        }
        catch (SocketException error)
        {
            _listener.Dispose();
            throw CommandException.Failed($"Cannot serve HTTP on port {address.Port}: {error.Message}.");
        }
    }

    public Task Started => _app ?? Task.CompletedTask;

    private IPEndPoint Address => (IPEndPoint)_listener.LocalEndPoint!;

    public Uri UrlOf(string path) => new($"http://{Address}{_prefix}/{path}");

    public void Start(Torrent torrent) => _app = Task.Run(() => RunAsync(torrent));

    public async ValueTask DisposeAsync()
    {
        if (_app is not null)
        {
            // A player never ends its request by itself, so there is nothing to wait for.
            await using WebApplication app = await _app;
            await app.StopAsync(new CancellationToken(canceled: true));
        }

        _listener.Dispose();
    }

    private async Task<WebApplication> RunAsync(Torrent torrent)
    {
        var options = new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory };
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(options);
        builder.WebHost.UseKestrelCore().UseSockets(sockets => sockets.CreateBoundListenSocket = _ => _listener).ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(Address);
            kestrel.Limits.MinResponseDataRate = null; // a paused player reads nothing for hours
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CommandLifetime>();

        WebApplication app = builder.Build();
        app.Use(RefuseOtherHostsAsync);
        app.MapTorrent(_prefix, torrent);
        await app.StartAsync();
        return app;
    }

    /// <summary>Otherwise a web page could point its own name at this address, and read the files.</summary>
    private static Task RefuseOtherHostsAsync(HttpContext context, RequestDelegate next)
    {
        string host = context.Request.Host.Host;
        if (host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || IPAddress.TryParse(host, out _))
        {
            return next(context);
        }

        context.Response.StatusCode = StatusCodes.Status403Forbidden;
        return context.Response.WriteAsync("Ask for this stream by its address, or as localhost.\n");
    }

    /// <summary>Leaves signals to the command.</summary>
    private sealed class CommandLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
