using Spate.Transports;

namespace Spate.Server.Destinations.Sending;

/// <summary>The way to a remote destination: over its owner's network, with a limit on silence and none on a request's time.</summary>
internal sealed class Line(INetwork network, Patience patience)
{
    public HttpClient CreateClient() => new(new BoundedReplies(new SocketsHttpHandler
    {
        ConnectCallback = async (context, token) =>
            new StallGuard(await network.ConnectAsync(context.DnsEndPoint.Host, context.DnsEndPoint.Port, token), patience.Stall),
        UseProxy = false,
        UseCookies = false,
        AllowAutoRedirect = false,
        PooledConnectionIdleTimeout = patience.Stall / 4,
        PooledConnectionLifetime = TimeSpan.FromMinutes(2),
    }))
    {
        Timeout = Timeout.InfiniteTimeSpan,
    };

    private sealed class BoundedReplies(HttpMessageHandler inner) : DelegatingHandler(inner)
    {
        protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            HttpResponseMessage response = await base.SendAsync(request, cancellationToken);
            try
            {
                if (request.Method != HttpMethod.Head)
                {
                    await response.Content.LoadIntoBufferAsync(DestinationLimits.ReplyBytes, cancellationToken);
                }

                return response;
            }
            catch
            {
                response.Dispose();
                throw;
            }
        }
    }
}
