namespace Spate.Picking;

/// <summary>The pieces yet to be started, in buckets by priority and by how many peers have them. Every update is O(1).</summary>
internal sealed class RarityQueue(int pieceCount, Random random)
{
    // Beyond this many copies, a piece is simply common.
    private const int Rarities = 32;

    private readonly int[] _copies = new int[pieceCount];
    private readonly int[] _places = new int[pieceCount];
    private readonly Priority[] _queuedAt = new Priority[pieceCount];
    private readonly Level[] _levels = [new(0), new(pieceCount), new(pieceCount), new(pieceCount)];

    public Priority Highest
    {
        get
        {
            Priority priority = Priority.High;
            while (priority > Priority.Skip && _levels[(int)priority].Members.Count == 0)
            {
                priority--;
            }

            return priority;
        }
    }

    /// <summary>How many peers that are not seeds have the piece. Seeds raise all pieces alike, so they are left out.</summary>
    public int CopiesOf(int piece) => _copies[piece];

    public void CountCopy(int piece, int change)
    {
        Priority priority = _queuedAt[piece];
        Set(piece, Priority.Skip);
        _copies[piece] += change;
        Set(piece, priority);
    }

    /// <summary>Queues a piece at a priority, or with <see cref="Priority.Skip"/> takes it out.</summary>
    public void Set(int piece, Priority priority)
    {
        if (_queuedAt[piece] == priority)
        {
            return;
        }

        if (_queuedAt[piece] != Priority.Skip)
        {
            List<int> bucket = BucketOf(piece);
            _places[bucket[^1]] = _places[piece];
            bucket[_places[piece]] = bucket[^1];
            bucket.RemoveAt(bucket.Count - 1);
            _levels[(int)_queuedAt[piece]].Members[piece] = false;
        }

        _queuedAt[piece] = priority;
        if (priority != Priority.Skip)
        {
            List<int> bucket = BucketOf(piece);
            _places[piece] = bucket.Count;
            bucket.Add(piece);
            Level level = _levels[(int)priority];
            level.Members[piece] = true;
            level.First = Math.Min(level.First, piece);
        }
    }

    /// <summary>One of the rarest among the most wanted pieces on offer, or -1.</summary>
    /// <param name="offered">The peer's pieces.</param>
    /// <param name="preferred">Wins a tie, so that neighbours are read and written together; or -1.</param>
    public int Rarest(Bitfield offered, int preferred)
    {
        for (Priority priority = Priority.High; priority > Priority.Skip; priority--)
        {
            foreach (List<int>? bucket in _levels[(int)priority].Buckets.AsSpan(offered.IsFull ? 0 : 1))
            {
                if (bucket is not { Count: > 0 })
                {
                    continue;
                }

                if ((uint)preferred < pieceCount && _queuedAt[preferred] == priority && BucketOf(preferred) == bucket && offered[preferred])
                {
                    return preferred;
                }

                int start = random.Next(bucket.Count);
                for (int i = 0; i < bucket.Count; i++)
                {
                    int piece = bucket[(start + i) % bucket.Count];
                    if (offered[piece])
                    {
                        return piece;
                    }
                }
            }
        }

        return -1;
    }

    /// <summary>The first among the most wanted pieces on offer, or -1.</summary>
    public int Earliest(Bitfield offered)
    {
        for (Priority priority = Priority.High; priority > Priority.Skip; priority--)
        {
            Level level = _levels[(int)priority];
            if (level.Members.Count > 0)
            {
                level.First = level.Members.Next(level.First);
                if (level.Members.NextShared(offered, level.First) is >= 0 and int piece)
                {
                    return piece;
                }
            }
        }

        return -1;
    }

    private List<int> BucketOf(int piece) => _levels[(int)_queuedAt[piece]].Buckets[Math.Min(_copies[piece], Rarities - 1)] ??= [];

    private sealed class Level(int pieceCount)
    {
        public Bitfield Members { get; } = new(pieceCount);

        public List<int>?[] Buckets { get; } = new List<int>?[Rarities];

        /// <summary>No member lies before this.</summary>
        public int First { get; set; }
    }
}
