using System.Runtime.CompilerServices;
using System.Threading.Channels;
using Spate.Discovery.Dht;
using Spate.Limits;
using Spate.Metadata;

namespace Spate.Crawling;

/// <summary>
/// Finds out which torrents are in the DHT, and fetches their metadata but none of their content. It uses the client's one honest
/// node: it asks for samples (BEP 51) no more often than each node allows, and notes the hashes in the queries that reach it.
/// </summary>
public sealed class DhtCrawler
{
    private static readonly TimeSpan IdleWait = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(30);

    private readonly TorrentClient _client;
    private readonly DhtNode _dht;
    private readonly CrawlerOptions _options;

    /// <summary>Prepares a crawl. The client's own torrents are left alone.</summary>
    /// <exception cref="ArgumentException">The client's DHT is off, or an option is out of range.</exception>
    public DhtCrawler(TorrentClient client, CrawlerOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(client);
        _client = client;
        _dht = client.Dht ?? throw new ArgumentException("A crawler needs a client whose DHT is on.", nameof(client));
        _options = options ?? new CrawlerOptions();
        RequireWithin(_options.Parallelism, 1, CrawlerLimits.MostParallelism, "The number of fetches at once");
        RequireWithin(_options.QueueLimit, 1, CrawlerLimits.LongestQueue, "The queue's limit");
        RequireWithin(_options.Rate, 0.001, 1000, "The rate");
        RequireWithin(_options.FetchTimeout.TotalSeconds, 0.001, TimeSpan.FromDays(1).TotalSeconds, "The timeout in seconds");
    }

    /// <summary>
    /// Gives each public torrent once, until it is cancelled or the loop over it ends. A slow reader slows the crawl.
    /// </summary>
    /// <exception cref="IOException">The state or a .torrent cannot be saved.</exception>
    public async IAsyncEnumerable<Metainfo> CrawlAsync([EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        var state = new CrawlState(_options);
        await Task.Run(state.Load, cancellationToken).ConfigureAwait(false);
        await state.SaveAsync().ConfigureAwait(false);

        Channel<Find> finds = Channel.CreateBounded<Find>(1);
        var gatherer = new HashGatherer(_dht, state, _options);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        Task[] loops =
        [
            .. new[] { gatherer.ListenAsync(stop.Token), gatherer.SampleAsync(stop.Token), KeepSavedAsync(state, stop.Token) }
                .Append(FetchAllAsync(state.Queue, finds.Writer, stop.Token))
                .Select(loop => EndWithAsync(loop, finds.Writer)),
        ];
        try
        {
            await foreach ((InfoHash hash, Metainfo torrent) in finds.Reader.ReadAllAsync(cancellationToken).ConfigureAwait(false))
            {
                if (_options.TorrentDirectory is { } folder && !torrent.IsPrivate)
                {
                    await torrent.SaveAsync(Path.Join(folder, $"{torrent.Hashes}.torrent"), cancellationToken).ConfigureAwait(false);
                }

                // Only now does it count as seen: one that is fetched but not handed over stays in the saved queue.
                if (state.Queue.Close(hash, torrent.Hashes) && !torrent.IsPrivate)
                {
                    yield return torrent;
                }
            }
        }
        finally
        {
            await stop.CancelAsync().ConfigureAwait(false);
            await Task.WhenAll(loops).ConfigureAwait(false);
            await state.SaveAsync().ConfigureAwait(false);
        }
    }

    private static void RequireWithin(double value, double least, double most, string what)
    {
        if (!(value >= least && value <= most))
        {
            throw new ArgumentException($"{what} must be from {least} to {most}, not {value}.");
        }
    }

    /// <summary>Whatever ends one loop ends the crawl, and reaches its reader.</summary>
    private static async Task EndWithAsync(Task loop, ChannelWriter<Find> finds)
    {
        try
        {
            await loop.ConfigureAwait(false);
        }
        catch (Exception error)
        {
            finds.TryComplete(error);
        }
    }

    private async Task KeepSavedAsync(CrawlState state, CancellationToken cancellationToken)
    {
        while (true)
        {
            await Task.Delay(SaveInterval, _options.TimeProvider, cancellationToken).ConfigureAwait(false);
            await state.SaveAsync().ConfigureAwait(false);
        }
    }

    private async Task FetchAllAsync(HashQueue queue, ChannelWriter<Find> finds, CancellationToken cancellationToken)
    {
        var rate = new RateGate(_options.Rate, _options.TimeProvider);
        List<Task> fetches = [];
        try
        {
            while (true)
            {
                // With no node to ask, every hash of a restored queue would time out and be lost.
                fetches.RemoveAll(fetch => fetch.IsCompleted);
                if (fetches.Count < _options.Parallelism && _dht.NodeCount > 0 && queue.Take() is { } next)
                {
                    fetches.Add(EndWithAsync(DeliverAsync(next), finds));
                    await rate.PauseAsync(cancellationToken).ConfigureAwait(false);
                }
                else
                {
                    await Task.Delay(IdleWait, _options.TimeProvider, cancellationToken).ConfigureAwait(false);
                }
            }
        }
        finally
        {
            await Task.WhenAll(fetches).ConfigureAwait(false);
        }

        async Task DeliverAsync(DhtSighting sighting)
        {
            if (await FetchAsync(sighting, cancellationToken).ConfigureAwait(false) is { } torrent)
            {
                await finds.WriteAsync(new Find(sighting.InfoHash, torrent), cancellationToken).ConfigureAwait(false);
            }
            else
            {
                queue.Close(sighting.InfoHash, found: null);
            }
        }
    }

    private async Task<Metainfo?> FetchAsync(DhtSighting sighting, CancellationToken cancellationToken)
    {
        if (_client.Find(sighting.InfoHash) is { } ours)
        {
            return ours.Metainfo;
        }

        var options = new AddOptions { MetadataOnly = true, Peers = sighting.Peer is { } peer ? [peer] : [] };
        Torrent torrent = await _client.AddAsync(new MagnetLink(new InfoHashes(sighting.InfoHash, null)), options, cancellationToken)
            .ConfigureAwait(false);
        try
        {
            await torrent.WaitForMetadataAsync(cancellationToken)
                .WaitAsync(_options.FetchTimeout, _options.TimeProvider, cancellationToken).ConfigureAwait(false);
            return torrent.Metainfo;
        }
        catch (Exception) when (!cancellationToken.IsCancellationRequested)
        {
            // Nobody has it, or what they have is no torrent.
            return null;
        }
        finally
        {
            await _client.RemoveAsync(torrent, deleteData: false, CancellationToken.None).ConfigureAwait(false);
        }
    }

    private readonly record struct Find(InfoHash Hash, Metainfo Torrent);
}
