using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads;

/// <summary>Every download and transfer, in memory, so that lists and the queue never wait for the database.</summary>
internal sealed class DownloadRegistry(DataFolder folder)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<Guid, Dictionary<Guid, Download>> _byOwner = [];
    private readonly Dictionary<Guid, Tally> _tallies = [];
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

    public Tally TallyOf(Guid owner)
    {
        lock (_lock)
        {
            return _tallies.GetValueOrDefault(owner);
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

            var download = new Download(row, transfer, Path.Combine(folder.Downloads, row.OwnFolder ?? row.Folder));
            transfer.Members = [.. transfer.Members, download];
            _byOwner.TryAdd(row.OwnerId, []);
            _byOwner[row.OwnerId][row.Id] = download;
            _lastPosition = Math.Max(_lastPosition, row.Position);
            Count(row, 1);
            LearnSwarms(download);
            return download;
        }
    }

    public void Update(Download download, DownloadRow row)
    {
        lock (_lock)
        {
            Count(download.Row, -1);
            Count(download.Row = row, 1);
            LearnSwarms(download);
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

    private void LearnSwarms(Download download)
    {
        foreach (string? swarm in (string?[])[download.Row.InfoHash, download.Row.OtherHash])
        {
            if (swarm is not null && _bySwarm.TryAdd(swarm, download.Transfer))
            {
                download.Transfer.Swarms.Add(swarm);
            }
        }
    }

    /// <summary>A row that is being removed counts no more.</summary>
    private void Count(DownloadRow row, int sign)
    {
        if (row.Removal is null)
        {
            (int unfinished, long charged) = _tallies.GetValueOrDefault(row.OwnerId);
            _tallies[row.OwnerId] = new(unfinished + (row.Stage == DownloadState.Done ? 0 : sign), charged + (sign * row.ChargedBytes));
        }
    }
}

/// <summary>What one person's limits are held against, kept up to date so that adding a download need not look at the others.</summary>
internal readonly record struct Tally(int Unfinished, long ChargedBytes);
