using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Spate.AspNetCore;

/// <summary>Adds a torrent to an app's routes.</summary>
public static class TorrentEndpointExtensions
{
    /// <summary>
    /// Serves a torrent under a prefix: a list of its files at the prefix itself, a file at <c>/{index}</c> and <c>/{index}/{name}</c>
    /// (with <c>?download</c>, for saving), and its video and audio at <c>/playlist.m3u</c>. Requests wait for a magnet link's metadata.
    /// </summary>
    /// <returns>All of these routes, for conventions such as <c>RequireAuthorization</c>.</returns>
    public static IEndpointConventionBuilder MapTorrent(
        this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string prefix, Torrent torrent)
    {
        ArgumentNullException.ThrowIfNull(torrent);
        var site = new TorrentSite(torrent);
        string[] methods = [HttpMethods.Get, HttpMethods.Head];

        RouteGroupBuilder routes = endpoints.MapGroup(prefix);
        routes.MapMethods("/", methods, site.OnceKnown(site.ListAsync));
        routes.MapMethods($"/{TorrentSite.PlaylistName}", methods, site.OnceKnown(site.PlaylistAsync));
        routes.MapMethods("/{fileIndex:int}/{fileName?}", methods, site.OnceKnown(site.FileAsync));
        return routes;
    }
}
