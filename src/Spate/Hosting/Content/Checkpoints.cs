using System.Collections;
using System.Net;
using Spate.Discovery;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Hosting;

/// <summary>A torrent's resume record: when it is due, and the order in which it is made. Its jobs run one at a time.</summary>
/// <param name="session">The torrent.</param>
/// <param name="content">Its content.</param>
/// <param name="last">What is known of the data, if not by a stored record.</param>
internal sealed class Checkpoints(TorrentSession session, TorrentContent content, ResumeRecord? last)
{
    private const int KeptPeers = 50;
    private static readonly TimeSpan WhileDownloading = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan AfterFinishing = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ForTotals = TimeSpan.FromMinutes(5);

    private Task _metainfoSaved = Task.CompletedTask;
    private bool _hasRestored;
    private bool _hasProgress;
    private TimeSpan _progressAt;
    private TimeSpan _savedAt;

    private Metainfo Metainfo => content.Metainfo;

    private ResumeStore? Records => content.Cache is null && session.Options.Storage is not MemoryStorage ? session.Services.Records : null;

    private bool IsTrustworthy => content.IsChecked && session.Lifecycle.Error is null;

    /// <summary>
    /// Time alone is worth a write only where a limit depends on it, or much has passed: there may be thousands of idle seeds.
    /// </summary>
    private bool HasNewTotals =>
        session.State.Uploaded.Total != (last?.Uploaded ?? 0)
        || session.Signals.SeedingTime - (last?.SeedingTime ?? default) > (session.State.Limits.SeedTime / 100 ?? TimeSpan.FromHours(6));

    public void NoteProgress() => (_hasProgress, _progressAt) = (true, session.State.Now);

    public bool IsDue(TimeSpan now) => Records is not null && IsTrustworthy && (_hasProgress
        ? now - _savedAt >= WhileDownloading || (content.IsIdle && content.Readers.Count == 0 && now - _progressAt >= AfterFinishing)
        : now - _savedAt >= ForTotals && HasNewTotals);

    public async Task<BitArray> RestoreAsync(bool distrust, IProgress<double> progress, CancellationToken cancellationToken)
    {
        if (!_hasRestored)
        {
            ResumeRecord? stored = await LoadAsync(cancellationToken).ConfigureAwait(false);
            last ??= stored;
            Recall(stored ?? new ResumeRecord());
        }

        // Without its stamps the record vouches for nothing, in this check or in one after a failure, until a save replaces it.
        last = distrust && last is not null ? last with { Stamps = [] } : last;
        ResumeRecord record = last ?? new ResumeRecord();
        record = record with { Renames = _hasRestored ? content.Store.Renames : record.Renames };
        BitArray have = await Resumption.RestoreAsync(Metainfo, content.Store, record, progress, cancellationToken).ConfigureAwait(false);
        FileStamp[] stamps = await content.Store.StampsAsync(cancellationToken).ConfigureAwait(false);
        bool isAsRecorded = have.Length == record.Have.Length
            && !new BitArray(have).Xor(record.Have).HasAnySet()
            && stamps.SequenceEqual(record.Stamps);
        lock (session.Gate)
        {
            (_hasRestored, _hasProgress) = (true, !isAsRecorded && (have.HasAnySet() || last is not null));
            _savedAt = _progressAt = session.State.Now;
        }

        return have;
    }

    /// <summary>For deleting a torrent that never got as far as its check.</summary>
    public async Task RecallNamesAsync()
    {
        if (!_hasRestored && (last ?? await LoadAsync(CancellationToken.None).ConfigureAwait(false)) is { } record)
        {
            content.Store.Folder?.UseNames(record.Renames);
        }
    }

    /// <summary>Keeps a magnet link's metadata for the next run, without the link's own addresses, which may hold a passkey.</summary>
    public void KeepMetainfo() => _metainfoSaved = Task.Run(() => WarnOnErrorAsync(
        Records?.SaveMetainfoAsync(Metainfo.WithTrackers([]).WithWebSeeds([]), CancellationToken.None) ?? Task.CompletedTask));

    public async Task SaveAsync(CancellationToken cancellationToken)
    {
        if (await FlushAsync(cancellationToken).ConfigureAwait(false) is { } record && Records is { } records)
        {
            await records.SaveAsync(Metainfo, session.Directory, record, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// A record that cannot be written only costs a recheck later; data that cannot be synced is a failure, and is thrown.
    /// </summary>
    public async Task TrySaveAsync(CancellationToken cancellationToken)
    {
        if (Records is not { } records || !(_hasProgress || HasNewTotals || last is { Clean: false }))
        {
            return;
        }

        await session.Services.Saves.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            if (await FlushAsync(cancellationToken).ConfigureAwait(false) is { } record)
            {
                // The record counts as saved by now, so a close that cut this short would not write it either.
                await WarnOnErrorAsync(records.SaveAsync(Metainfo, session.Directory, record, CancellationToken.None))
                    .ConfigureAwait(false);
            }
        }
        finally
        {
            session.Services.Saves.Release();
        }
    }

    public Task SaveAtCloseAsync() => Task.WhenAll(_metainfoSaved, WarnOnErrorAsync(TrySaveAsync(CancellationToken.None)));

    public async Task ForgetAsync()
    {
        await _metainfoSaved.ConfigureAwait(false);
        Records?.Delete(Metainfo.Hashes, session.Directory);
        Records?.DeleteMetainfo(Metainfo.Hashes);
    }

    /// <summary>A failed torrent, as one that is moved off a full disk, can make no new record, and takes its last one along.</summary>
    public async Task FollowMoveAsync(string formerDirectory)
    {
        if ((await FlushAsync(CancellationToken.None).ConfigureAwait(false) ?? last) is { } record && Records is { } records)
        {
            await records.SaveAsync(Metainfo, session.Directory, record, CancellationToken.None).ConfigureAwait(false);
        }

        if (Path.GetRelativePath(formerDirectory, session.Directory) != ".")
        {
            Records?.Delete(Metainfo.Hashes, formerDirectory);
        }
    }

    private Task<ResumeRecord?> LoadAsync(CancellationToken cancellationToken) =>
        Records?.LoadAsync(Metainfo, session.Directory, cancellationToken) ?? Task.FromResult<ResumeRecord?>(null);

    private void Recall(ResumeRecord record)
    {
        lock (session.Gate)
        {
            (session.State.Received.Total, session.State.Uploaded.Total) = (record.Received, record.Uploaded);
            session.Signals.SeedingTime = record.SeedingTime;
        }

        if (session.Services.Options is not { UseTrackers: false, UseDht: false })
        {
            session.Presence.AddPeers(record.Peers, Metainfo.Hashes.Primary, PeerSource.Tracker);
        }
    }

    /// <summary>
    /// Notes what is verified, then syncs the data, and only then stamps the files: the record never claims more than is durable.
    /// </summary>
    private async Task<ResumeRecord?> FlushAsync(CancellationToken cancellationToken)
    {
        ResumeRecord record;
        lock (session.Gate)
        {
            if (!IsTrustworthy)
            {
                return null;
            }

            IPEndPoint[] peers = session.Swarm.Addresses.Proven(KeptPeers);
            record = new ResumeRecord
            {
                Have = content.Inventory.Have.ToBitArray(),
                Clean = !session.Swarm.IsRunning || session.State.Downloader is null,
                Received = session.State.Received.Total,
                Uploaded = session.State.Uploaded.Total,
                SeedingTime = session.Signals.SeedingTime,
                Renames = content.Store.Renames,
                Peers = peers.Length > 0 || session.State.Downloader is null ? peers : last?.Peers ?? [],
            };
            (_hasProgress, _savedAt) = (false, session.State.Now);
        }

        try
        {
            await content.Store.FlushAsync(cancellationToken).ConfigureAwait(false);
            return last = record with { Stamps = await content.Store.StampsAsync(cancellationToken).ConfigureAwait(false) };
        }
        catch
        {
            _hasProgress = true;
            throw;
        }
    }

    private async Task WarnOnErrorAsync(Task save)
    {
        try
        {
            await save.ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            session.Services.Log.SaveFailed(Metainfo.Name, error.Message);
            session.Presence.Warn($"The torrent's state could not be saved: {error.Message}");
        }
    }
}
