using Spate.Metadata;
using Spate.Server.Security;

namespace Spate.Server.Downloads.Transfers;

/// <summary>Puts a transfer into the engine, and tells it what its downloads know and want.</summary>
internal sealed class TransferOpener(TorrentClient client, StoredTorrents torrents, AddressPolicy addresses, ServerOptions server)
{
    /// <summary>The downloads whose addresses are used. A transfer that may reach private ones takes none from a member.</summary>
    public static Download[] SourcesAmong(Download[] downloads) =>
        downloads.Any(download => download.Row.ByAdmin) ? [.. downloads.Where(download => download.Row.ByAdmin)] : downloads;

    /// <summary>Opens it paused, so that no event is missed.</summary>
    public async Task<OpenTorrent> OpenAsync(Transfer transfer, Download source, CancellationToken cancellationToken)
    {
        DownloadRow row = source.Row;
        MagnetLink link = MagnetLink.Parse(row.Magnet);
        Metainfo? metainfo = row.HasMetadata ? await torrents.ReadAsync(source, cancellationToken)
            : transfer.Holders.FirstOrDefault(holder => holder.Row.HasMetadata) is { } other
                ? StoredTorrents.CopyFor(row, await torrents.GetAsync(other, cancellationToken))
                : null;
        if (DownloadRow.SwarmsOf(metainfo?.Hashes ?? link.Hashes)
            .Any(swarm => client.Find(new InfoHash(Convert.FromHexString(swarm))) is not null))
        {
            throw new IOException("This torrent is running already, under its other hash. Delete this download and add it again.");
        }

        bool isReadOnly = transfer.Holders.All(holder => holder.Row.HasAllFiles);
        byte[]?[] selections = SelectionsOf(transfer);
        AddOptions options = OptionsFor(transfer, row.ByAdmin) with
        {
            Paused = true,
            ReadOnly = isReadOnly,
            Peers = [.. link.Peers, .. server.Peers],
            Trackers = server.Trackers,
            FilePriority = isReadOnly ? null : file => Highest(selections, file.Index),
        };
        Torrent torrent = await client.AddAsync(
            metainfo is null ? TorrentSource.From(link) : TorrentSource.From(metainfo), options, CancellationToken.None);
        var open = new OpenTorrent(torrent, row.ByAdmin, isReadOnly) { Selections = selections, IsPaused = true };
        if (metainfo is null
            || !link.Trackers.Except(metainfo.Trackers.SelectMany(tier => tier)).Concat(link.WebSeeds.Except(metainfo.WebSeeds)).Any())
        {
            open.Links[source] = row.Magnet;
        }

        return open;
    }

    public async Task UpdateAsync(Transfer transfer, OpenTorrent open, Download[] sources)
    {
        foreach (Download source in sources)
        {
            // The row is read once: it can have gained a member's addresses since the transfer was opened.
            DownloadRow row = source.Row;
            string magnet = row.Magnet;
            if (open.Links.GetValueOrDefault(source) != magnet && (row.ByAdmin || !open.IsTrusted))
            {
                open.Links[source] = magnet;
                MagnetLink link = MagnetLink.Parse(magnet) with { Hashes = open.Torrent.Hashes };
                await client.AddAsync(link, OptionsFor(transfer, open.IsTrusted) with { Paused = true });
            }
        }

        byte[]?[] selections = SelectionsOf(transfer);
        if (!open.IsReadOnly && open.Torrent.Metainfo is not null && !selections.SequenceEqual(open.Selections))
        {
            open.Selections = selections;
            open.Torrent.SetFilePriorities(file => Highest(selections, file.Index));
        }

        bool sequential = transfer.Holders.Any(holder => holder.IsFetching && holder.Row.Sequential);
        if (open.Torrent.Sequential != sequential)
        {
            open.Torrent.Sequential = sequential;
        }

        DownloadRow[] running = [.. transfer.Holders.Where(holder => holder.IsInSwarm).Select(holder => holder.Row)];
        var rates = new RateLimits(Loosest(running, row => row.DownloadLimit), Loosest(running, row => row.UploadLimit));
        if (open.Torrent.Limits.Rates != rates)
        {
            open.Torrent.Limits = open.Torrent.Limits with { Rates = rates };
        }
    }

    /// <summary>One member's limit must not slow another's download.</summary>
    private static long? Loosest(DownloadRow[] rows, Func<DownloadRow, long?> limitOf) =>
        rows.Any(row => limitOf(row) is null) ? null : rows.Max(limitOf);

    /// <summary>What is wanted: the files of those who fetch, and of those who have fetched.</summary>
    private static byte[]?[] SelectionsOf(Transfer transfer)
    {
        bool runs = transfer.Holders.Any(holder => holder.IsInSwarm);
        return
        [
            .. transfer.Holders
                .Where(holder =>
                    holder.Row.HasAllFiles || holder.IsFetching || (!runs && holder is { Row.HasMetadata: true, CompletedBytes: > 0 }))
                .Select(holder => holder.Row.Priorities),
        ];
    }

    private static Priority Highest(byte[]?[] selections, int file) =>
        selections.Length == 0
            ? Priority.Skip
            : selections.Max(priorities => priorities is null ? Priority.Normal : (Priority)priorities[file]);

    private AddOptions OptionsFor(Transfer transfer, bool isTrusted) =>
        new() { Directory = transfer.Directory, AddressFilter = isTrusted ? null : addresses.ForMembers };
}
