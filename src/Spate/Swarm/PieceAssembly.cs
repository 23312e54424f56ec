namespace Spate.Swarm;

/// <summary>The bytes of an open piece, and who sent each block. Instances are reused.</summary>
internal sealed class PieceAssembly(int blockCount)
{
    public int Piece { get; set; }

    /// <summary>The piece's size without trailing padding.</summary>
    public int Size { get; set; }

    public byte[]? Buffer { get; set; }

    /// <summary>Whether its blocks go straight to storage, to be read back for the check.</summary>
    public bool IsSpilled { get; set; }

    /// <summary>Null for the blocks that have not come.</summary>
    public PeerIdentity?[] Senders { get; } = new PeerIdentity?[blockCount];

    public TimeSpan TouchedAt { get; set; }

    public bool LeavesRequested { get; set; }

    /// <summary>The proven v2 hash of each block, with which a reader need not wait for the whole piece.</summary>
    public byte[]? Leaves { get; set; }

    /// <summary>Whether a reader waits for it.</summary>
    public bool IsUrgent { get; set; }

    /// <summary>Whether it has failed before, so that its digests are wanted even if it passes.</summary>
    public bool IsUnderSuspicion { get; set; }

    /// <summary>The verdict of the check.</summary>
    public bool IsGood { get; set; }

    /// <summary>A hash of each block, if it failed or is under suspicion.</summary>
    public byte[]? Digests { get; set; }

    public void Clear()
    {
        Array.Clear(Senders);
        (Buffer, Leaves, Digests) = (null, null, null);
        (IsSpilled, LeavesRequested, IsUrgent, IsUnderSuspicion, IsGood) = (false, false, false, false, false);
    }
}
