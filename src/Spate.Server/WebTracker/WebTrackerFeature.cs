using System.Net;
using System.Net.WebSockets;
using Spate.Metadata;
using Spate.Server.Downloads;
using Spate.Server.Hosting;
using Spate.Server.Security;
using Spate.Transports;
using Spate.WebRtc;

namespace Spate.Server.WebTracker;

/// <summary>A WebSocket tracker for the server's own torrents, so that a browser can fetch one with no third party.</summary>
internal sealed class WebTrackerFeature : IFeature
{
    public const string Route = "/announce";

    public void AddServices(IServiceCollection services) => services.AddSingleton<TrackerLink>().AddSingleton<Visitors>();

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api) =>
        root.MapGet(Route, (HttpContext context, Visitors visitors) => visitors.ServeAsync(context))
            .AllowAnonymous().ExcludeFromDescription();

    private sealed class Visitors
    {
        private readonly TrackerLink _link;
        private readonly IHostApplicationLifetime _lifetime;
        private readonly TrackerServer? _tracker;

        public Visitors(
            TrackerLink link, DownloadRegistry downloads, TorrentClient client, AddressPolicy addresses, IHostApplicationLifetime lifetime)
        {
            (_link, _lifetime) = (link, lifetime);
            _tracker = link.Plugin is { } plugin ? new TrackerServer(plugin, NetworkOf) : null;

            // A visitor names the addresses that we then probe. Only one who is on a private network already may name private ones.
            INetwork? NetworkOf(InfoHash swarm, IPAddress visitor) =>
                link.IsOn && downloads.FindTransfer([swarm.ToString()])?.Open is { IsPaused: false, Torrent.Metainfo.IsPrivate: false } open
                    ? open.IsTrusted && !AddressRules.IsPublic(visitor) ? client.Network : client.GetRestrictedNetwork(addresses.ForMembers)
                    : null;
        }

        public async Task ServeAsync(HttpContext context)
        {
            if (!_link.IsOn)
            {
                throw RefusedException.NotFound("tracker");
            }

            if (!context.WebSockets.IsWebSocketRequest)
            {
                throw RefusedException.Invalid("This tracker speaks WebSocket only.");
            }

            using var ended = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, _lifetime.ApplicationStopping);
            using WebSocket socket = await context.WebSockets.AcceptWebSocketAsync();
            await _tracker!.ServeAsync(socket, context.Connection.RemoteIpAddress!, ended.Token);
        }
    }
}
