using Spate.Limits;
using Spate.Metadata;

namespace Spate.Discovery.Trackers;

/// <summary>Bounds a request's time and size, and makes whatever it throws a TrackerException without the URL's secrets.</summary>
internal sealed class GuardedTracker(Uri url, ITracker inner, TimeProvider time) : ITracker
{
    public async Task<AnnounceResponse> AnnounceAsync(AnnounceRequest request, CancellationToken cancellationToken = default)
    {
        AnnounceResponse response = await GuardAsync(token => inner.AnnounceAsync(request, token), cancellationToken).ConfigureAwait(false);
        return response.Warning is { } warning ? response with { Warning = Presentable(warning) } : response;
    }

    public async Task<IReadOnlyList<ScrapeResult>> ScrapeAsync(IReadOnlyList<InfoHash> hashes, CancellationToken cancellationToken)
    {
        List<ScrapeResult> results = [];
        foreach (InfoHash[] batch in hashes.Chunk(TrackerLimits.HashesPerScrape))
        {
            results.AddRange(await GuardAsync(token => inner.ScrapeAsync(batch, token), cancellationToken).ConfigureAwait(false));
        }

        return results;
    }

    private async Task<T> GuardAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellationToken)
    {
        using var timeout = new CancellationTokenSource(TrackerLimits.RequestTimeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancellationToken);
        try
        {
            return await request(either.Token).WaitAsync(either.Token).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            // Whatever a plugged-in tracker throws costs that tracker alone.
            cancellationToken.ThrowIfCancellationRequested();
            var known = error as TrackerException;
            throw new TrackerException(error is OperationCanceledException ? "it did not answer" : Presentable(error.Message))
            {
                RetryAfter = known?.RetryAfter,
                IsRefusal = known?.IsRefusal ?? false,
            };
        }
    }

    private string Presentable(string message) => RemoteText.Clean(TrackerUrl.Redact(message, url));
}
