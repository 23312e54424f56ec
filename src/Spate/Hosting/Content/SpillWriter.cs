using System.Buffers;
using Spate.Metadata;
using Spate.Storage;
using Spate.Swarm;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>Writes the blocks of pieces that are not held in memory, and checks those pieces by reading them back, all in order.</summary>
/// <param name="session">The torrent, whose gate guards the queue.</param>
/// <param name="content">Its content.</param>
/// <param name="onIdle">Called under the gate.</param>
internal sealed class SpillWriter(TorrentSession session, TorrentContent content, Action onIdle)
{
    private readonly Queue<Job> _jobs = [];

    public bool IsIdle { get; private set; } = true;

    public void Write(Block block, ReadOnlySpan<byte> data)
    {
        byte[] copy = ArrayPool<byte>.Shared.Rent(Block.Size);
        data.CopyTo(copy);
        session.Services.Memory.CountQueued(Block.Size, isSpilled: true);
        Enqueue(new Job(block, copy, null));
    }

    public void Verify(PieceAssembly piece) => Enqueue(new Job(default, null, piece));

    public void Evict(int piece) => Enqueue(new Job(new Block(piece, 0, 0), null, null));

    private void Enqueue(Job job)
    {
        _jobs.Enqueue(job);
        if (IsIdle)
        {
            IsIdle = false;
            _ = Task.Run(WorkAsync);
        }
    }

    private bool TryTake(out Job job)
    {
        lock (session.Gate)
        {
            IsIdle = !_jobs.TryDequeue(out job);
            onIdle();
            return !IsIdle;
        }
    }

    private async Task WorkAsync()
    {
        while (TryTake(out Job job))
        {
            try
            {
                // After a write has failed, reading the piece back would blame its senders.
                if (session.Lifecycle.Error is null)
                {
                    await RunAsync(job).ConfigureAwait(false);
                }
            }
            catch (Exception error)
            {
                session.Lifecycle.Fail(error);
            }

            if (job.Data is not null)
            {
                ArrayPool<byte>.Shared.Return(job.Data);
                session.Services.Memory.CountQueued(-Block.Size, isSpilled: true);
            }
        }
    }

    private async ValueTask RunAsync(Job job)
    {
        Metainfo metainfo = content.Metainfo;
        if (job.Data is { } data)
        {
            long offset = metainfo.Layout.OffsetOf(job.Block.Piece) + job.Block.Offset;
            await content.Store.WriteAsync(offset, data.AsMemory(0, job.Block.Length), CancellationToken.None).ConfigureAwait(false);
        }
        else if (job.Finished is { } piece)
        {
            piece.IsGood = await PieceVerifier.VerifyStoredAsync(metainfo, content.Store, piece.Piece, CancellationToken.None)
                .ConfigureAwait(false);
            if (!piece.IsGood || piece.IsUnderSuspicion)
            {
                piece.Digests = await PieceVerifier.LeafHashesAsync(metainfo, content.Store, piece.Piece, CancellationToken.None)
                    .ConfigureAwait(false);
            }

            lock (session.Gate)
            {
                session.Swarm.Settle(piece);
            }
        }
        else
        {
            content.Cache!.Evict(job.Block.Piece);
        }
    }

    /// <summary>A block to write, a finished piece to check, or with neither a piece to evict.</summary>
    private readonly record struct Job(Block Block, byte[]? Data, PieceAssembly? Finished);
}
