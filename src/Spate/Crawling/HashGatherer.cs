using Spate.Discovery.Dht;
using Spate.Discovery.Krpc;
using Spate.Metadata;

namespace Spate.Crawling;

/// <summary>Fills a crawl's queue from samples (BEP 51) and from the queries that reach the client's node.</summary>
internal sealed class HashGatherer(DhtNode dht, CrawlState state, CrawlerOptions options)
{
    private static readonly TimeSpan IdleWait = TimeSpan.FromMilliseconds(250);

    public async Task ListenAsync(CancellationToken cancellationToken)
    {
        await foreach (DhtSighting sighting in dht.WatchAsync(cancellationToken).ConfigureAwait(false))
        {
            state.Queue.Offer(sighting.InfoHash, sighting.Peer);
        }

        throw new ObjectDisposedException(nameof(TorrentClient));
    }

    public async Task SampleAsync(CancellationToken cancellationToken)
    {
        var rate = new RateGate(options.Rate, options.TimeProvider);
        List<Task> visits = [];
        try
        {
            while (true)
            {
                if (state.Queue.IsFull || NextVisit() is not { } visit)
                {
                    await Task.Delay(IdleWait, options.TimeProvider, cancellationToken).ConfigureAwait(false);
                    continue;
                }

                visits.RemoveAll(each => each.IsCompleted);
                visits.Add(VisitAsync(visit, cancellationToken));
                await rate.PauseAsync(cancellationToken).ConfigureAwait(false);
            }
        }
        finally
        {
            await Task.WhenAll(visits).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Frontier.Visit? NextVisit()
    {
        DateTimeOffset now = options.TimeProvider.GetUtcNow();
        if (state.Frontier.Take(now) is { } visit)
        {
            return visit;
        }

        state.Frontier.Offer(dht.GetNodes());
        return state.Frontier.Take(now);
    }

    private async Task VisitAsync(Frontier.Visit visit, CancellationToken cancellationToken)
    {
        DhtSample? sample = null;
        try
        {
            // A new target each time leads the walk all over the key space.
            sample = await dht.SampleAsync(visit.Node, DhtId.Draw(Random.Shared), cancellationToken).ConfigureAwait(false);
            foreach (InfoHash hash in sample.InfoHashes)
            {
                state.Queue.Offer(hash);
            }
        }
        catch (KrpcException)
        {
            sample = new DhtSample([], stored: 0, interval: null, []);
        }
        catch (TimeoutException)
        {
            // Reported as silence.
        }
        finally
        {
            state.Frontier.Report(visit, sample, options.TimeProvider.GetUtcNow());
        }
    }
}
