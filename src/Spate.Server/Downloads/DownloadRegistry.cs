using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads;

/// <summary>Every download and transfer, in memory, so that lists and the queue never wait for the database.</summary>
internal sealed class DownloadRegistry(DataFolder folder)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<Guid, Dictionary<Guid, Download>> _byOwner = [];
    private readonly Dictionary<string, Transfer> _byFolder = [];
    private readonly Dictionary<string, Transfer> _bySwarm = [];
    private long _lastPosition;

    public long NextPosition() => Interlocked.Increment(ref _lastPosition);

    public Download Get(Guid owner, Guid id)
    {
        lock (_lock)
        {
            return _byOwner.GetValueOrDefault(owner)?.GetValueOrDefault(id) is { Row.Removal: null } download
                ? download
                : throw RefusedException.NotFound("download");
        }
    }

    public Download[] Of(Guid owner)
    {
        lock (_lock)
        {
            return [.. _byOwner.GetValueOrDefault(owner)?.Values.Where(download => download.Row.Removal is null) ?? []];
        }
    }

    public int CountUnfinished(Guid owner)
    {
        lock (_lock)
        {
            return _byOwner.GetValueOrDefault(owner)?.Values
                .Count(download => download.Row is { Removal: null, Stage: not DownloadState.Done }) ?? 0;
        }
    }

    public Download[] All()
    {
        lock (_lock)
        {
            return [.. _byOwner.Values.SelectMany(own => own.Values).Where(download => download.Row.Removal is null)];
        }
    }

    public Transfer? FindTransfer(IEnumerable<string> swarms)
    {
        lock (_lock)
        {
            return swarms.Select(_bySwarm.GetValueOrDefault).FirstOrDefault(transfer => transfer is not null);
        }
    }

    public Download Add(DownloadRow row)
    {
        lock (_lock)
        {
            if (!_byFolder.TryGetValue(row.Folder, out Transfer? transfer))
            {
                _byFolder[row.Folder] = transfer = new Transfer(row.Folder, Path.Combine(folder.Downloads, row.Folder));
            }

            var download = new Download(row, transfer);
            transfer.Members = [.. transfer.Members, download];
            _byOwner.TryAdd(row.OwnerId, []);
            _byOwner[row.OwnerId][row.Id] = download;
            _lastPosition = Math.Max(_lastPosition, row.Position);
            LearnSwarms(download);
            return download;
        }
    }

    public void LearnSwarms(Download download)
    {
        lock (_lock)
        {
            foreach (string? swarm in (string?[])[download.Row.InfoHash, download.Row.OtherHash])
            {
                if (swarm is not null && _bySwarm.TryAdd(swarm, download.Transfer))
                {
                    download.Transfer.Swarms.Add(swarm);
                }
            }
        }
    }

    public void Remove(Download download)
    {
        lock (_lock)
        {
            Transfer transfer = download.Transfer;
            _byOwner[download.Row.OwnerId].Remove(download.Id);
            transfer.Members = [.. transfer.Members.Where(member => member != download)];
            if (transfer.Members.Count == 0)
            {
                _byFolder.Remove(transfer.Folder);
                transfer.Swarms.ForEach(swarm => _bySwarm.Remove(swarm));
            }
        }
    }
}
