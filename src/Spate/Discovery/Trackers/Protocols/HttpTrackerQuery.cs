using System.Globalization;
using System.Text;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.Discovery.Trackers;

/// <summary>Builds the URLs of HTTP announces (BEP 3) and scrapes (BEP 48).</summary>
internal static class HttpTrackerQuery
{
    private const string AnnounceName = "announce";

    public static Uri Announce(Uri url, AnnounceRequest request)
    {
        StringBuilder text = Begin(url, url.AbsolutePath)
            .Append("info_hash=").AppendEscaped(request.InfoHash.Span)
            .Append("&peer_id=").AppendEscaped(request.PeerId.Span)
            .Append(CultureInfo.InvariantCulture, $"&port={request.Port}&uploaded={request.Uploaded}&downloaded={request.Downloaded}")
            .Append(CultureInfo.InvariantCulture, $"&left={request.Left}&key={request.Key:X8}&numwant={request.PeersWanted}")
            .Append("&compact=1&no_peer_id=1")
            .Append(request.Event switch
            {
                AnnounceEvent.Started => "&event=started",
                AnnounceEvent.Completed => "&event=completed",
                AnnounceEvent.Stopped => "&event=stopped",
                _ => "",
            });
        if (!request.TrackerId.IsEmpty)
        {
            text.Append("&trackerid=").AppendEscaped(request.TrackerId.Span);
        }

        return Finish(text);
    }

    public static Uri Scrape(Uri url, IEnumerable<InfoHash> hashes)
    {
        // The last one, as a passkey may stand on either side: /KEY/announce.php or /announce/KEY.
        int at = url.AbsolutePath.LastIndexOf("/" + AnnounceName, StringComparison.Ordinal) + 1;
        if (at == 0 && !url.AbsolutePath.Contains("/scrape", StringComparison.Ordinal))
        {
            throw new TrackerException("it cannot be scraped, because its path has no \"announce\" in it");
        }

        string path = at == 0 ? url.AbsolutePath : url.AbsolutePath.Remove(at, AnnounceName.Length).Insert(at, "scrape");
        StringBuilder text = Begin(url, path);
        foreach (InfoHash hash in hashes)
        {
            text.Append("info_hash=").AppendEscaped(hash.Span).Append('&');
        }

        text.Length--;
        return Finish(text);
    }

    private static StringBuilder Begin(Uri url, string path) => new StringBuilder(TrackerUrl.NameOf(url))
        .Append(path)
        .Append(url.Query is "" or "?" ? "?" : url.Query.TrimEnd('&') + "&");

    // Hashes are bytes, and Uri would otherwise treat their escapes as text to be tidied.
    private static Uri Finish(StringBuilder text) =>
        new(text.ToString(), new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });
}
