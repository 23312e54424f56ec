using Spate.Metadata;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>
/// Finds who spoiled a piece. A sole sender is guilty at once; of several, those whose blocks differ from the copy that passes.
/// </summary>
internal sealed class Blame(SwarmState swarm)
{
    private const int KeptFailures = 4;

    private readonly Dictionary<int, List<Failure>> _failures = [];

    public bool Suspects(int piece) => _failures.ContainsKey(piece);

    public void OnFailed(PieceAssembly piece)
    {
        PeerIdentity[] senders = [.. piece.Senders.Take(Block.CountIn(piece.Size)).Cast<PeerIdentity>()];
        if (senders.All(sender => sender == senders[0]))
        {
            Convict(senders[0], piece.Piece);
            return;
        }

        _failures.TryAdd(piece.Piece, []);
        if (_failures[piece.Piece].Count < KeptFailures)
        {
            _failures[piece.Piece].Add(new Failure(senders, piece.Digests!));
        }
    }

    public void OnPassed(PieceAssembly piece)
    {
        if (!_failures.Remove(piece.Piece, out List<Failure>? failures))
        {
            return;
        }

        foreach (Failure failure in failures)
        {
            for (int block = 0; block < failure.Senders.Length; block++)
            {
                Range digest = (block * Merkle.HashSize)..((block + 1) * Merkle.HashSize);
                if (!failure.Digests.AsSpan(digest).SequenceEqual(piece.Digests.AsSpan(digest)))
                {
                    Convict(failure.Senders[block], piece.Piece);
                }
            }
        }
    }

    private void Convict(PeerIdentity sender, int piece) => swarm.Ban(sender, $"it sent bad data for piece {piece}");

    private sealed record Failure(PeerIdentity[] Senders, byte[] Digests);
}
