using System.Net;
using System.Security.Cryptography;
using Spate.Cli.Progress;
using Spate.Cli.Swarms;

namespace Spate.Cli.Streaming;

/// <summary>Whoever watches over HTTP: anything on this machine that is given the URL, a player that is started for it, or Kodi.</summary>
internal sealed class Audience(StreamServer local, LocalPlayer? player) : IAsyncDisposable
{
    private (Kodi Kodi, StreamServer Server)? _remote;

    /// <summary>Takes the ports and finds Kodi, so that neither fails after a long wait for the metadata.</summary>
    public static async Task<Audience> GatherAsync(int port, LocalPlayer? player, Kodi? kodi, CancellationToken cancellationToken)
    {
        IPAddress? facingKodi = kodi is null ? null : await kodi.PingAsync(cancellationToken);
        var audience = new Audience(new StreamServer(new IPEndPoint(IPAddress.Loopback, port)), player);
        if (kodi is not null)
        {
            // Kodi cannot reach loopback. It gets the address that faces it, where a secret path keeps the rest of that network out.
            var address = new IPEndPoint(facingKodi!, IPAddress.Loopback.Equals(facingKodi) ? 0 : port);
            audience._remote = (kodi, new StreamServer(address, $"/{RandomNumberGenerator.GetHexString(32, lowercase: true)}"));
        }

        return audience;
    }

    public void Serve(Torrent torrent)
    {
        local.Start(torrent);
        _remote?.Server.Start(torrent);
    }

    /// <summary>Prints the URL, and runs until the player ends, a signal comes or the torrent fails.</summary>
    public async Task PlayAsync(Torrent torrent, Programme programme, Display display, CancellationToken cancellationToken)
    {
        display.Result(local.UrlOf(programme.Path).AbsoluteUri);
        await local.Started;
        if (_remote is var (kodi, server))
        {
            // No name follows the index: Kodi lists a URL's parent in search of subtitles, and that must not be the film itself.
            await kodi.PlayAsync(server.UrlOf(programme.Path), cancellationToken);
        }

        if (player is null)
        {
            await torrent.RunUntilStoppedAsync(cancellationToken);
            return;
        }

        await display.StopAsync();
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        Task playing = player.PlayAsync(local.UrlOf(programme.NamedPath), programme.IsPlaylist, over.Token);
        Task[] both = [playing, torrent.RunUntilStoppedAsync(over.Token)];
        await Task.WhenAny(both);
        await over.CancelAsync();
        await Task.WhenAll(both);
    }

    public async ValueTask DisposeAsync()
    {
        await local.DisposeAsync();
        await (_remote?.Server.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}
