using Spate.Metadata;

namespace Spate.Server.Downloads.Transfers;

/// <summary>
/// A private torrent's hash is no secret, and must not open another member's copy. Its .torrent file does, and so does a link that
/// has all of their addresses, passkeys included.
/// </summary>
internal static class PrivateTorrents
{
    /// <summary>Whether a link may have a private torrent's metadata from a transfer that has these members.</summary>
    public static bool Admits(DownloadRow row, IEnumerable<Download> members)
    {
        HashSet<string> known = AddressesOf(row);
        return members.Select(member => member.Row).Where(other => other.OwnerId != row.OwnerId)
            .All(other => AddressesOf(other) is var theirs && known.IsSupersetOf(theirs) && (theirs.Count > 0 || !other.HasMetadata));
    }

    public static RefusedException Refusal() =>
        RefusedException.Forbidden("This is a private torrent. Add its .torrent file in place of the link.");

    // As text, since two URLs are equal whatever their passwords.
    private static HashSet<string> AddressesOf(DownloadRow row)
    {
        MagnetLink link = MagnetLink.Parse(row.Magnet);
        return [.. link.Trackers.Select(url => url.AbsoluteUri), .. link.Peers.Select(peer => $"{peer}")];
    }
}
