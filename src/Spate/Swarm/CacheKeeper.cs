using Spate.Picking;

namespace Spate.Swarm;

/// <summary>
/// Keeps the pieces of a bounded cache, those in flight included, within its capacity. What was fetched first goes first.
/// </summary>
internal sealed class CacheKeeper(SwarmState swarm, PieceBoard board, int capacity, Action<int> discard)
{
    private readonly List<int> _verified = [];

    public void OnVerified(int piece) => _verified.Add(piece);

    public void Trim()
    {
        while (_verified.Count + board.Open.Count > capacity)
        {
            if (board.Open.All.FirstOrDefault(piece => !piece.IsComplete && !board.Readers.Contain(piece.Index)) is { } forsaken)
            {
                discard(forsaken.Index);
            }
            else if (_verified.FindIndex(IsUnused) is >= 0 and int oldest)
            {
                Announcements.DontHave(swarm, _verified[oldest]);
                discard(_verified[oldest]);
                _verified.RemoveAt(oldest);
            }
            else
            {
                return;
            }
        }
    }

    private bool IsUnused(int piece) =>
        !board.Readers.Contain(piece) && !swarm.Peers.Exists(peer => peer.Upload.Reading.Exists(block => block.Piece == piece));
}
