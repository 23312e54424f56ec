using System.Buffers;
using Spate.Hashing;
using Spate.Metadata;
using Spate.Storage;
using Spate.Swarm;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>
/// Hashes finished pieces, together across the processor's lanes, and writes the good ones, off the gate. Its state is guarded by the gate.
/// </summary>
internal sealed class PieceCommitter : IPieceSink
{
    private const int FewestWorthWaitingFor = 4;
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(60);

    private readonly TorrentSession _session;
    private readonly TorrentContent _content;
    private readonly SpillWriter _spills;
    private readonly HashingQueue _ready;
    private readonly int _batchSize;
    private int _workers;
    private int _unsettled;
    private bool _isLingering;
    private TaskCompletionSource? _drained;

    public PieceCommitter(TorrentSession session, TorrentContent content)
    {
        (_session, _content) = (session, content);
        _spills = new SpillWriter(session, content, NoteIfDrained);
        _batchSize = PieceVerifier.BatchSize(content.Metainfo);
        _ready = new HashingQueue((int)Math.Clamp(session.Services.Options.MemoryBudget / 4 / Layout.PieceLength, 1, _batchSize));
    }

    private MemoryBudget Memory => _session.Services.Memory;

    private PieceLayout Layout => _content.Metainfo.Layout;

    private bool IsIdle => _workers == 0 && _ready.Count == 0 && _spills.IsIdle;

    private bool IsCompanyComing =>
        _content.Readers.Count == 0
        && _content.Inventory.RemainingBytes > (long)_unsettled * Layout.PieceLength
        && _session.State.Received.SpeedAt(_session.State.Now) * Linger.TotalSeconds >= (long)FewestWorthWaitingFor * Layout.PieceLength;

    /// <summary>A bounded cache is itself the memory in which its pieces are put together.</summary>
    public byte[]? TryRent() => _content.Cache is null ? Memory.TryRent(Layout.PieceLength) : null;

    public void Return(byte[] buffer) => Memory.Return(buffer);

    public void Spill(Block block, ReadOnlySpan<byte> data) => _spills.Write(block, data);

    public void Evict(int piece) => _spills.Evict(piece);

    public void Commit(PieceAssembly piece)
    {
        if (piece.Buffer is null)
        {
            _spills.Verify(piece);
            return;
        }

        Memory.CountQueued(piece.Buffer.Length, isSpilled: false);
        _ready.Add(piece);
        _unsettled++;
        if (!IsCompanyComing)
        {
            _ready.Hurry();
        }
        else if (!_isLingering)
        {
            _isLingering = true;
            _ = LingerAsync();
        }

        StartWorker(piece.IsUrgent);
    }

    public void HashLeaves(Peer peer, HashQuery query, HashRange range) => _ = Task.Run(async () =>
    {
        var leaves = new ArrayBufferWriter<byte>();
        (int first, int count) = _content.Metainfo.PieceHashes.PiecesUnder(range);
        try
        {
            for (int piece = first; piece < first + count; piece++)
            {
                leaves.Write(await PieceVerifier.LeafHashesAsync(_content.Metainfo, _content.Store, piece, default).ConfigureAwait(false));
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The request is refused for want of leaves. The next read of that data reports the fault.
        }

        lock (_session.Gate)
        {
            HashExchange.Answer(_content.Metainfo, peer, query, range, leaves.WrittenSpan);
        }
    });

    /// <summary>Completes when nothing is on its way to storage.</summary>
    public Task DrainAsync()
    {
        lock (_session.Gate)
        {
            _ready.Hurry();
            StartWorker(isUrgent: false);
            return IsIdle
                ? Task.CompletedTask
                : (_drained ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }

    private void StartWorker(bool isUrgent)
    {
        // Writers of one file take turns in the kernel, and connections need cores too. A waiting reader gets them all,
        // and so do small files, where making the file is most of the work.
        int busy = Layout.FileCount > Layout.PieceCount ? Environment.ProcessorCount : Environment.ProcessorCount / 2;
        int most = isUrgent ? Environment.ProcessorCount : _ready.Count >= _batchSize ? busy : 1;
        if (_ready.IsDue && _workers < Math.Max(1, most))
        {
            _workers++;
            _ = Task.Run(WorkAsync);
        }
    }

    /// <summary>Waits for as long as batches keep going, and then sends off the pieces that were left behind.</summary>
    private async Task LingerAsync()
    {
        for (int batches = _ready.Batches; ;)
        {
            await Task.Delay(Linger, _session.Services.Time).ConfigureAwait(false);
            lock (_session.Gate)
            {
                if (_ready.Batches == batches)
                {
                    _isLingering = false;
                    _ready.Hurry();
                    StartWorker(isUrgent: false);
                    return;
                }

                batches = _ready.Batches;
            }
        }
    }

    private void NoteIfDrained()
    {
        if (IsIdle)
        {
            _drained?.SetResult();
            _drained = null;
        }
    }

    private async Task WorkAsync()
    {
        PieceAssembly[] batch = ArrayPool<PieceAssembly>.Shared.Rent(_batchSize);
        for (int count = 0; (count = Take(batch, count)) > 0;)
        {
            int done = 0;
            try
            {
                Verify(batch.AsSpan(0, count));
                for (; done < count; done++)
                {
                    await StoreAsync(batch[done]).ConfigureAwait(false);
                    Memory.CountQueued(-Layout.PieceLength, isSpilled: false);
                }
            }
            catch (Exception error)
            {
                Memory.CountQueued(-Layout.PieceLength * (count - done), isSpilled: false);
                _session.Lifecycle.Fail(error);
            }
        }

        ArrayPool<PieceAssembly>.Shared.Return(batch, clearArray: true);
    }

    private int Take(PieceAssembly[] batch, int settled)
    {
        lock (_session.Gate)
        {
            _unsettled -= settled;
            int count = _ready.TakeDue(batch.AsSpan(0, _batchSize));
            _workers -= count == 0 ? 1 : 0;
            NoteIfDrained();
            return count;
        }
    }

    private void Verify(ReadOnlySpan<PieceAssembly> batch)
    {
        PieceData[] pieces = ArrayPool<PieceData>.Shared.Rent(batch.Length);
        for (int i = 0; i < batch.Length; i++)
        {
            Memory<byte> bytes = batch[i].Buffer.AsMemory(0, Layout.SizeOf(batch[i].Piece));
            bytes.Span[batch[i].Size..].Clear(); // padding is hashed, but not fetched
            pieces[i] = new PieceData(batch[i].Piece, bytes);
        }

        Span<bool> good = stackalloc bool[batch.Length];
        PieceVerifier.Verify(_content.Metainfo, pieces.AsSpan(0, batch.Length), good);
        ArrayPool<PieceData>.Shared.Return(pieces, clearArray: true);
        for (int i = 0; i < batch.Length; i++)
        {
            batch[i].IsGood = good[i];
        }
    }

    private async ValueTask StoreAsync(PieceAssembly piece)
    {
        ReadOnlyMemory<byte> data = piece.Buffer.AsMemory(0, piece.Size);
        if (!piece.IsGood || piece.IsUnderSuspicion)
        {
            piece.Digests = new byte[TreeHash.LeavesIn(piece.Size) * TreeHash.HashSize];
            MultiHash.Sha256.HashEach(data.Span, TreeHash.LeafSize, piece.Digests);
        }

        if (piece.IsGood)
        {
            await _content.Store.WriteAsync(Layout.OffsetOf(piece.Piece), data, CancellationToken.None).ConfigureAwait(false);
        }

        lock (_session.Gate)
        {
            _session.Swarm.Settle(piece);
        }
    }
}
