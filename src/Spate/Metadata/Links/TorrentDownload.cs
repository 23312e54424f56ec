using System.Net.Http.Headers;
using Spate.Limits;
using Spate.Metadata.Parsing;
using Spate.Shared;

namespace Spate.Metadata.Links;

/// <summary>Fetches a .torrent. Messages name the host alone, because the rest of such a URL often holds a passkey.</summary>
internal static class TorrentDownload
{
    public static async Task<TorrentSource> FetchAsync(Uri url, HttpClient http, CancellationToken cancellationToken)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(MetadataLimits.DownloadTimeout);
        try
        {
            return await FollowAsync(url, http, deadline.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException error) when (!cancellationToken.IsCancellationRequested)
        {
            throw new HttpRequestException($"{url.Host} took too long to send the torrent.", error);
        }
        catch (InvalidTorrentException error)
        {
            throw new InvalidTorrentException($"{url.Host}: {error.Message}", error);
        }
    }

    // The client follows most redirects itself, but hands back one that leads to a magnet link.
    private static async Task<TorrentSource> FollowAsync(Uri url, HttpClient http, CancellationToken cancellationToken)
    {
        for (int redirects = 0; redirects <= MetadataLimits.MaxRedirects; redirects++)
        {
            using HttpRequestMessage request = RequestFor(url);
            using HttpResponseMessage? response = await SendAsync(request, http, cancellationToken).ConfigureAwait(false);
            url = request.RequestUri!;
            string? location = response is null ? url.OriginalString : LocationOf(response);
            if (location is null)
            {
                return await ReadAsync(response!, url, cancellationToken).ConfigureAwait(false);
            }

            if (LinkFinder.IsMagnet(location))
            {
                return TorrentSource.From(MagnetLink.Parse(location));
            }

            url = Uri.TryCreate(url, location, out Uri? next) && (next.Scheme == Uri.UriSchemeHttps || next.Scheme == url.Scheme)
                ? next
                : throw new HttpRequestException($"{url.Host} redirects to an address that is insecure or not on the web.");
        }

        throw new HttpRequestException($"{url.Host} redirects more than {MetadataLimits.MaxRedirects} times.");
    }

    private static HttpRequestMessage RequestFor(Uri url)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, url);
        request.Headers.Accept.ParseAdd("application/x-bittorrent, */*;q=0.8");
        request.Headers.Authorization = UrlCredentials.Of(url)?.ToBasic();
        return request;
    }

    /// <summary>Null if the client tried to follow a redirect to a magnet link, which is then the request's address.</summary>
    private static async Task<HttpResponseMessage?> SendAsync(
        HttpRequestMessage request, HttpClient http, CancellationToken cancellationToken)
    {
        try
        {
            return await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (error is not OperationCanceledException && request.RequestUri?.Scheme == "magnet")
        {
            return null;
        }
    }

    private static string? LocationOf(HttpResponseMessage response) =>
        (int)response.StatusCode is >= 300 and < 400
        && response.Headers.NonValidated.TryGetValues("Location", out HeaderStringValues values)
            ? values.FirstOrDefault()
            : null;

    private static async Task<TorrentSource> ReadAsync(HttpResponseMessage response, Uri url, CancellationToken cancellationToken)
    {
        if (!response.IsSuccessStatusCode)
        {
            throw new HttpRequestException(
                $"{url.Host} answered {(int)response.StatusCode} ({response.StatusCode}) instead of sending the torrent.", null,
                response.StatusCode);
        }

        using Stream body = await response.Content.ReadAsStreamAsync(cancellationToken).ConfigureAwait(false);
        ReadOnlyMemory<byte> bytes = await TorrentBuffer.ReadAsync(body, cancellationToken).ConfigureAwait(false);
        return TorrentSource.FromBytes(bytes) is { Url: null } source ? source : throw TorrentBytes.NotATorrent(bytes.Span);
    }
}
