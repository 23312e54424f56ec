using Spate.Picking;

namespace Spate.Swarm;

/// <summary>The direction from one peer to us.</summary>
internal sealed class PeerDownload
{
    public Supplier Supplier { get; } = new();

    public Flow Flow { get; } = new();

    /// <summary>What it has claimed, in the wire's form, while the number of pieces is unknown.</summary>
    public byte[] EarlyPieces { get; set; } = [];

    public bool ClaimedAllEarly { get; set; }

    /// <summary>How often it has said afresh all that it has.</summary>
    public int WholeClaims { get; set; }

    public bool HasAll => Supplier.Pieces.Length == 0 ? ClaimedAllEarly : Supplier.Pieces.IsFull;

    public bool IsChoked { get; set; } = true;

    public bool IsInterested { get; set; }

    /// <summary>When it last had something that we wanted.</summary>
    public TimeSpan WantedAt { get; set; }

    public bool IsSnubbed { get; set; }

    /// <summary>It has refused a request; asking again at once would only spin.</summary>
    public bool IsResting { get; set; }

    public List<int> AllowedFast { get; } = [];
}
