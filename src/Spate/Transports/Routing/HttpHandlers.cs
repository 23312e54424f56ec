using System.Net.Http.Headers;
using Spate.Limits;

namespace Spate.Transports.Routing;

internal static class HttpHandlers
{
    /// <summary>A handler that opens no connection of its own, and ignores the environment's proxy.</summary>
    public static SocketsHttpHandler Over(INetwork network) => new()
    {
        ConnectCallback = (context, token) => network.ConnectAsync(context.DnsEndPoint.Host, context.DnsEndPoint.Port, token),
        UseProxy = false,
        UseCookies = false,
        MaxAutomaticRedirections = TransportLimits.MaxRedirects,

        // A pooled connection outlives changes of DNS and of the blocklist by no more than this.
        PooledConnectionLifetime = TimeSpan.FromMinutes(2),
    };

    public static HttpClient Client(SocketsHttpHandler handler)
    {
        var client = new HttpClient(handler);
        string? version = typeof(HttpHandlers).Assembly.GetName().Version?.ToString(3);
        client.DefaultRequestHeaders.UserAgent.Add(new ProductInfoHeaderValue("Spate", version));
        return client;
    }
}
