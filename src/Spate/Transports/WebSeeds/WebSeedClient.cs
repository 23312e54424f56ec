using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Headers;
using Spate.Limits;
using Spate.Metadata;
using Spate.Shared;
using Spate.Transports.Routing;

namespace Spate.Transports.WebSeeds;

/// <summary>Reads a torrent's piece space from one web seed. Several streams may be open at once.</summary>
internal sealed class WebSeedClient(Uri url, WebSeedKind kind, Metainfo torrent, INetwork network, TimeProvider time) : IDisposable
{
    private readonly HttpClient _http = CreateHttpClient(network);
    private readonly ConcurrentDictionary<int, Uri> _redirects = new();

    /// <summary>Opens a run of piece space. It may span files, and padding reads as zeros.</summary>
    /// <exception cref="WebSeedException">The seed failed; reads throw the same.</exception>
    public async Task<Stream> OpenAsync(long offset, long length, CancellationToken cancellationToken)
    {
        var stream = new WebSeedStream(kind == WebSeedKind.Files ? OpenFileAsync : OpenPieceAsync, offset, offset + length, time);
        try
        {
            await stream.StartAsync(cancellationToken).ConfigureAwait(false);
            return stream;
        }
        catch
        {
            await stream.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    public void Dispose() => _http.Dispose();

    // Not the network's own client, which would follow redirects unseen and unpack a file that is served as gzip.
    private static HttpClient CreateHttpClient(INetwork network)
    {
        SocketsHttpHandler handler = HttpHandlers.Over(network);
        handler.AllowAutoRedirect = false;
        return HttpHandlers.Client(handler);
    }

    private static async Task<WebSeedPart> PartAsync(HttpResponseMessage reply, Func<int> usableLength, CancellationToken cancellationToken)
    {
        try
        {
            return new WebSeedPart(usableLength(), reply, await reply.Content.ReadAsStreamAsync(cancellationToken).ConfigureAwait(false));
        }
        catch
        {
            reply.Dispose();
            throw;
        }
    }

    private async Task<WebSeedPart> OpenFileAsync(long offset, long end, CancellationToken cancellationToken)
    {
        PieceLayout.SliceEnumerator slices = torrent.Layout.Slices(offset, end - offset);
        slices.MoveNext();
        FileSlice slice = slices.Current;
        if (slice.IsPadding)
        {
            return new WebSeedPart(slice.Length);
        }

        if (_redirects.TryGetValue(slice.File, out Uri? redirected))
        {
            try
            {
                return await OpenSliceAsync(redirected, slice, cancellationToken).ConfigureAwait(false);
            }
            catch (Exception error) when (error is IOException or HttpRequestException or OperationCanceledException)
            {
                // Mirrors go and signed links expire, and the seed's own URL gives a new one.
                _redirects.TryRemove(slice.File, out _);
                cancellationToken.ThrowIfCancellationRequested();
            }
        }

        return await OpenSliceAsync(WebSeedUrls.OfFile(url, torrent, slice.File), slice, cancellationToken).ConfigureAwait(false);
    }

    private async Task<WebSeedPart> OpenSliceAsync(Uri place, FileSlice slice, CancellationToken cancellationToken)
    {
        MetainfoFile file = torrent.Files[slice.File];
        var range = new RangeHeaderValue(slice.FileOffset, slice.FileOffset + slice.Length - 1);
        HttpResponseMessage reply = await GetAsync(place, range, file.Path, cancellationToken).ConfigureAwait(false);
        if (reply.RequestMessage!.RequestUri is { } reached && reached != place)
        {
            if (_redirects.Count >= TransportLimits.MaxWebSeedRedirectsKept)
            {
                _redirects.Clear();
            }

            _redirects[slice.File] = reached;
        }

        return await PartAsync(
            reply, () => WebSeedReplies.UsableLength(reply, slice.FileOffset, slice.Length, file.Length, file.Path), cancellationToken)
            .ConfigureAwait(false);
    }

    private async Task<WebSeedPart> OpenPieceAsync(long offset, long end, CancellationToken cancellationToken)
    {
        (int piece, int start) = ((int)(offset / torrent.PieceLength), (int)(offset % torrent.PieceLength));
        int length = (int)Math.Min(torrent.Layout.SizeOf(piece) - start, end - offset);
        if (length <= 0)
        {
            return new WebSeedPart((int)Math.Min(torrent.PieceLength - start, end - offset));
        }

        Uri place = WebSeedUrls.OfPiece(url, torrent, piece, start, length);
        HttpResponseMessage reply = await GetAsync(place, range: null, $"piece {piece}", cancellationToken).ConfigureAwait(false);
        return await PartAsync(reply, CheckLength, cancellationToken).ConfigureAwait(false);

        int CheckLength() => reply.Content.Headers.ContentLength is { } stated && stated != length
            ? throw WebSeedReplies.Permanent($"The web seed sent {stated} bytes of piece {piece}, not {length}.")
            : length;
    }

    /// <summary>Follows redirects to a reply with status 200 or 206.</summary>
    private async Task<HttpResponseMessage> GetAsync(Uri place, RangeHeaderValue? range, string what, CancellationToken cancellationToken)
    {
        for (int redirects = 0; redirects <= TransportLimits.MaxRedirects; redirects++)
        {
            HttpResponseMessage reply = await _http
                .SendAsync(Request(place, range), HttpCompletionOption.ResponseHeadersRead, cancellationToken).ConfigureAwait(false);
            if (reply.StatusCode is HttpStatusCode.OK or HttpStatusCode.PartialContent)
            {
                return reply;
            }

            using (reply)
            {
                place = (int)reply.StatusCode / 100 == 3 && Uri.TryCreate(place, reply.Headers.Location ?? place, out Uri? next)
                    ? next
                    : throw await WebSeedReplies.RefusalAsync(reply, kind, what, time, cancellationToken).ConfigureAwait(false);
            }
        }

        throw WebSeedReplies.Permanent($"The web seed redirects {what} more than {TransportLimits.MaxRedirects} times.");
    }

    private HttpRequestMessage Request(Uri place, RangeHeaderValue? range)
    {
        if (place.Scheme is not ("http" or "https"))
        {
            throw WebSeedReplies.Permanent("The web seed leads to a URL that is not HTTP or HTTPS.");
        }

        // The seed's password is not for the hosts that it redirects to.
        bool isSeed = Uri.Compare(place, url, UriComponents.SchemeAndServer, UriFormat.UriEscaped, StringComparison.OrdinalIgnoreCase) == 0;
        return new HttpRequestMessage(HttpMethod.Get, place)
        {
            Headers =
            {
                Range = range,
                AcceptEncoding = { new StringWithQualityHeaderValue("identity") },
                Authorization = UrlCredentials.Of(isSeed ? url : place)?.ToBasic(),
            },
        };
    }
}
