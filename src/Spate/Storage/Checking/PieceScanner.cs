using Spate.Metadata;

namespace Spate.Storage;

/// <summary>Hashes many stored pieces on all cores. Workers take batches in order, and yield to other work between them.</summary>
internal sealed class PieceScanner(PieceLayout layout, bool v1, bool v2, PieceSpaceReader read)
{
    private const long BytesBetweenYields = 16 << 20;

    private readonly Lock _gate = new();
    private int _next;
    private int _done;

    /// <summary>Call it once. The sink is called from several threads; progress from one at a time.</summary>
    public Task ScanAsync(int[] pieces, PieceHashSink sink, IProgress<double>? progress, CancellationToken cancellationToken)
    {
        int batchSize = BatchHasher.BatchSize(layout, v1);
        var workers = new Task[Math.Min(Environment.ProcessorCount, (pieces.Length + batchSize - 1) / batchSize)];
        for (int i = 0; i < workers.Length; i++)
        {
            workers[i] = Task.Run(() => WorkAsync(pieces, batchSize, sink, progress, cancellationToken), CancellationToken.None);
        }

        return Task.WhenAll(workers);
    }

    private async Task WorkAsync(
        int[] pieces, int batchSize, PieceHashSink sink, IProgress<double>? progress, CancellationToken cancellationToken)
    {
        using var hasher = new BatchHasher(layout, v1, v2, read);
        try
        {
            int unreported = 0;
            while (Take(pieces, batchSize) is { IsEmpty: false } batch)
            {
                await hasher.HashAsync(batch, sink, cancellationToken).ConfigureAwait(false);
                unreported += batch.Length;
                if ((long)unreported * layout.PieceLength >= BytesBetweenYields)
                {
                    Report(progress, unreported, pieces.Length);
                    unreported = 0;
                    if (ThreadPool.PendingWorkItemCount > 0)
                    {
                        await Task.Yield();
                    }
                }
            }

            Report(progress, unreported, pieces.Length);
        }
        finally
        {
            // After a failure, this stops the others too.
            lock (_gate)
            {
                _next = pieces.Length;
            }
        }
    }

    private ReadOnlyMemory<int> Take(int[] pieces, int batchSize)
    {
        lock (_gate)
        {
            int first = _next;
            _next = Math.Min(pieces.Length, first + batchSize);

            // Only the last piece of a v1 torrent differs in size.
            if (v1 && _next - first > 1 && layout.SizeOf(pieces[_next - 1]) != layout.PieceLength)
            {
                _next--;
            }

            return pieces.AsMemory(first.._next);
        }
    }

    private void Report(IProgress<double>? progress, int more, int total)
    {
        lock (_gate)
        {
            _done += more;
            progress?.Report((double)_done / total);
        }
    }
}
