using System.Numerics;
using Spate.Limits;
using Spate.Metadata;

namespace Spate.Creation;

/// <summary>Chooses and checks the piece length of a new torrent.</summary>
internal static class PieceLengths
{
    private const int Smallest = Merkle.BlockSize;
    private const int AimedPieces = 2048;

    // Some clients refuse longer pieces, so only torrents of terabytes get them.
    private const int LargestUsual = 16 << 20;
    private const int MostPiecesOfUsualLength = 1 << 18;

    public static int Choose(long[] lengths, TorrentVersion version)
    {
        long total = lengths.Sum();
        int length = Smallest;
        while (length < MetadataLimits.MaxPieceLength
            && total > (long)length * (length < LargestUsual ? AimedPieces : MostPiecesOfUsualLength)
            && (version != TorrentVersion.Hybrid || PaddingOf(lengths, 2 * length) <= total))
        {
            length *= 2;
        }

        return length;
    }

    public static int Check(int length) => length is >= Smallest and <= MetadataLimits.MaxPieceLength && BitOperations.IsPow2(length)
        ? length
        : throw new ArgumentException(
            $"The piece length must be a power of two from 16 KiB to {MetadataLimits.MaxPieceLength >> 20} MiB, not {length} bytes.");

    // v1 peers of a hybrid torrent hash, and may fetch, the padding after every file.
    private static long PaddingOf(long[] lengths, int pieceLength) => lengths.Sum(length => -length & (pieceLength - 1));
}
