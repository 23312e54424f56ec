using System.Collections.Concurrent;
using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.WebRtc.Trackers;

/// <summary>
/// A ws:// or wss:// tracker as one torrent sees it. Its replies list no peers: they arrive as connections, for as long as the
/// torrent is listed and so keeps the shared socket open.
/// </summary>
internal sealed class WebSocketTracker(TrackerPool pool, Uri url, INetwork network) : ITracker
{
    private const double UsualInterval = 120;

    // Trackers drop a peer that has been silent for 20 minutes.
    private const double LongestInterval = 600;

    private readonly ConcurrentDictionary<InfoHash, bool> _listed = new();

    public async Task<AnnounceResponse> AnnounceAsync(AnnounceRequest request, CancellationToken cancellationToken = default)
    {
        TrackerConnection connection = pool.Use(url, network);
        bool keepsUse = false;
        try
        {
            if (request.Event == AnnounceEvent.Stopped)
            {
                await LeaveAsync(connection, request, cancellationToken).ConfigureAwait(false);
                return new AnnounceResponse();
            }

            TrackerMessage reply = await connection.AnnounceAsync(request, cancellationToken).ConfigureAwait(false);
            keepsUse = _listed.TryAdd(request.InfoHash, true);
            return new AnnounceResponse
            {
                Interval = TimeSpan.FromSeconds(reply.Interval is > 0 and var seconds ? Math.Min(seconds, LongestInterval) : UsualInterval),
                Seeders = reply.Complete >= 0 ? reply.Complete : null,
                Leechers = reply.Incomplete >= 0 ? reply.Incomplete : null,
                Warning = reply.Warning,
            };
        }
        finally
        {
            if (!_listed.ContainsKey(request.InfoHash))
            {
                connection.Forget(request.InfoHash);
            }

            if (!keepsUse)
            {
                await pool.ReleaseAsync(url, network).ConfigureAwait(false);
            }
        }
    }

    public async Task<IReadOnlyList<ScrapeResult>> ScrapeAsync(
        IReadOnlyList<InfoHash> hashes, CancellationToken cancellationToken = default)
    {
        TrackerConnection connection = pool.Use(url, network);
        try
        {
            TrackerMessage reply = await connection.ScrapeAsync(hashes, cancellationToken).ConfigureAwait(false);
            return [..
                from hash in hashes
                let counts = reply.Files?.GetValueOrDefault(TrackerMessage.TextOf(hash))
                where counts is not null
                select new ScrapeResult
                {
                    InfoHash = hash,
                    Seeders = counts.Complete,
                    Leechers = counts.Incomplete,
                    Downloads = counts.Downloaded,
                }];
        }
        finally
        {
            await pool.ReleaseAsync(url, network).ConfigureAwait(false);
        }
    }

    private async Task LeaveAsync(TrackerConnection connection, AnnounceRequest request, CancellationToken cancellationToken)
    {
        if (_listed.TryRemove(request.InfoHash, out _))
        {
            await pool.ReleaseAsync(url, network).ConfigureAwait(false);
            await connection.LeaveAsync(request, cancellationToken).ConfigureAwait(false);
        }
    }
}
