using Spate.Swarm;

namespace Spate.Hosting;

/// <summary>
/// Finished pieces that wait to be hashed. A full set of lanes costs what one lane does, so a fast download's pieces may wait a moment
/// for company. It is guarded by the gate.
/// </summary>
/// <param name="company">How many pieces are worth waiting for.</param>
internal sealed class HashingQueue(int company)
{
    private readonly Queue<PieceAssembly> _pieces = [];
    private int _impatient;

    public int Count => _pieces.Count;

    public bool IsDue => _impatient > 0 || _pieces.Count >= company;

    /// <summary>Rises with each batch, which shows whether the pieces that now wait are new ones.</summary>
    public int Batches { get; private set; }

    public void Add(PieceAssembly piece) => _pieces.Enqueue(piece);

    /// <summary>Ends the wait of all that are here.</summary>
    public void Hurry() => _impatient = _pieces.Count;

    public int TakeDue(Span<PieceAssembly> batch)
    {
        int count = IsDue ? Math.Min(batch.Length, _pieces.Count) : 0;
        for (int i = 0; i < count; i++)
        {
            batch[i] = _pieces.Dequeue();
        }

        _impatient = Math.Max(0, _impatient - count);
        Batches += Math.Sign(count);
        return count;
    }
}
