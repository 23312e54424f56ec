using Spate.Picking;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>The direction from us to one peer.</summary>
internal sealed class PeerUpload
{
    public RequestQueue Requests { get; } = new();

    /// <summary>The blocks that its connection is reading from storage at this moment.</summary>
    public List<Block> Reading { get; } = [];

    public Flow Flow { get; } = new();

    public bool IsChoked { get; set; } = true;

    /// <summary>When it was last choked or unchoked.</summary>
    public TimeSpan ChangedAt { get; set; }

    public bool IsInterested { get; set; }

    public bool IsUploadOnly { get; set; }

    /// <summary>Null until it has been offered any.</summary>
    public List<int>? AllowedFast { get; set; }

    public int LeafHashJobs { get; set; }
}
