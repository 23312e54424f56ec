using Spate.Metadata;
using Spate.Server.Downloads.Transfers;

namespace Spate.Server.Downloads.Running;

/// <summary>Replaces and removes a download's trackers, in its link, in its .torrent file and in the engine.</summary>
internal sealed class TrackerEditor(DownloadStore store, StoredTorrents torrents, DownloadRunner runner, TransferHost transfers)
{
    public static Uri Parse(string text) =>
        Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https" or "udp" or "ws" or "wss"
            ? url
            : throw RefusedException.Invalid($"'{text}' is not a tracker's URL.");

    /// <summary>Without a replacement, they are removed.</summary>
    public async Task ReplaceAsync(Download download, bool byAdmin, IReadOnlyCollection<string> old, string? replacement)
    {
        Uri? added = replacement is null ? null : Parse(replacement);
        IEnumerable<Uri> named = MagnetLink.Parse(download.Row.Magnet).Trackers.Where(url => old.Contains(url.OriginalString));
        HashSet<string> going = [.. named.Select(url => url.AbsoluteUri)];
        if (going.Count == 0)
        {
            throw RefusedException.Conflict("The download has no such tracker.");
        }

        // Metadata that arrived meanwhile would be stored with the old trackers.
        await (download.Row.HasMetadata ? SaveAsync() : runner.RestartAsync(download, SaveAsync));
        await transfers.SettleAsync(download.Transfer);

        Uri[] Edited(IEnumerable<Uri> trackers) =>
            [.. trackers.Select(url => going.Contains(url.AbsoluteUri) ? added : url).OfType<Uri>().DistinctBy(url => url.AbsoluteUri)];

        async Task SaveAsync()
        {
            MagnetLink link = MagnetLink.Parse(download.Row.Magnet);
            string magnet = (link with { Trackers = Edited(link.Trackers) }).ToString();
            if (magnet.Length > Math.Max(download.Row.Magnet.Length, ServerLimits.SourceLength))
            {
                throw RefusedException.TooLong("The download's link with that tracker", ServerLimits.SourceLength);
            }

            Metainfo? torrent = download.Row.HasMetadata ? await torrents.GetAsync(download, CancellationToken.None) : null;
            torrent = torrent?.WithTrackers(torrent.Trackers.Select(Edited).Where(tier => tier.Length > 0));
            await store.UpdateAsync(
                download, row => row with { Magnet = magnet, ByAdmin = row.ByAdmin && (byAdmin || added is null) }, torrent);
            download.Transfer.HasStaleAddresses = true;
            if (torrent is not null)
            {
                torrents.Remember(download, torrent);
            }
        }
    }
}
