using System.Net;
using Spate.Bencode;
using Spate.Limits;
using Spate.Metadata;
using Spate.Shared;
using Spate.Transports;

namespace Spate.Discovery.Trackers;

/// <summary>An <c>http://</c> or <c>https://</c> tracker.</summary>
internal sealed class HttpTracker(Uri url, INetwork network, TimeProvider time) : ITracker
{
    private static readonly TimeSpan LookupTimeout = TimeSpan.FromSeconds(5);

    public async Task<AnnounceResponse> AnnounceAsync(AnnounceRequest request, CancellationToken cancellationToken = default)
    {
        using BencodeDocument reply = await GetAsync(HttpTrackerQuery.Announce(url, request), cancellationToken).ConfigureAwait(false);
        AnnounceResponse response = HttpTrackerReply.ReadAnnounce(reply.RootElement, out List<DnsEndPoint> named);
        if (named.Count == 0)
        {
            return response;
        }

        IEnumerable<IPEndPoint>[] found =
            await Task.WhenAll(named.Select(peer => LookUpAsync(peer, cancellationToken))).ConfigureAwait(false);
        return response with { Peers = [.. response.Peers, .. found.SelectMany(addresses => addresses)] };
    }

    public async Task<IReadOnlyList<ScrapeResult>> ScrapeAsync(IReadOnlyList<InfoHash> hashes, CancellationToken cancellationToken)
    {
        using BencodeDocument reply = await GetAsync(HttpTrackerQuery.Scrape(url, hashes), cancellationToken).ConfigureAwait(false);
        return [.. HttpTrackerReply.ReadScrape(reply.RootElement, hashes)];
    }

    private async Task<BencodeDocument> GetAsync(Uri address, CancellationToken cancellationToken)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, address);
        request.Headers.Authorization = UrlCredentials.Of(url)?.ToBasic();
        try
        {
            using HttpResponseMessage response = await network.Http
                .SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellationToken).ConfigureAwait(false);
            await response.Content.LoadIntoBufferAsync(TrackerLimits.ReplyBytes, cancellationToken).ConfigureAwait(false);
            return Interpret(response, await response.Content.ReadAsByteArrayAsync(cancellationToken).ConfigureAwait(false));
        }
        catch (HttpRequestException error)
        {
            throw new TrackerException(
                error.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded
                    ? $"its reply is longer than {TrackerLimits.ReplyBytes / 1024} KiB"
                    : (error.InnerException ?? error).Message,
                error);
        }
        catch (InvalidDataException error)
        {
            throw new TrackerException("its reply is badly compressed", error);
        }
    }

    private BencodeDocument Interpret(HttpResponseMessage response, byte[] body)
    {
        // Scripts leak blank lines and byte order marks ahead of their output.
        ReadOnlyMemory<byte> bencode = body.AsMemory().TrimStart("\uFEFF \t\r\n"u8);
        BencodeDocument? reply =
            bencode.Span.StartsWith("d"u8) && BencodeDocument.TryParse(bencode, out BencodeDocument? read) ? read : null;

        // A reason in the body says more than the status that it came with.
        TrackerException? refusal = reply is null ? null : HttpTrackerReply.ReadRefusal(reply.RootElement);
        if (reply is not null && refusal is null && response.IsSuccessStatusCode)
        {
            return reply;
        }

        reply?.Dispose();
        throw refusal ?? (response.IsSuccessStatusCode
            ? new TrackerException(bencode.Span.StartsWith("<"u8) ? "it answered with a web page" : "its reply is not a tracker's")
            : new TrackerException($"it answered with HTTP status {(int)response.StatusCode}")
            {
                RetryAfter = response.Headers.RetryAfter?.Delta ?? (response.Headers.RetryAfter?.Date - time.GetUtcNow()),
            });
    }

    /// <summary>None if it is not found in time, or only a proxy could look it up.</summary>
    private async Task<IEnumerable<IPEndPoint>> LookUpAsync(DnsEndPoint peer, CancellationToken cancellationToken)
    {
        try
        {
            IReadOnlyList<EndPoint> places = await network.ResolveAsync(peer.Host, peer.Port, cancellationToken).AsTask()
                .WaitAsync(LookupTimeout, time, cancellationToken).ConfigureAwait(false);
            return places.OfType<IPEndPoint>().DistinctBy(place => place.AddressFamily);
        }
        catch (Exception error) when (error is IOException or TimeoutException)
        {
            return [];
        }
    }
}
