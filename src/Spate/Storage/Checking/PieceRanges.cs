using System.Collections;

namespace Spate.Storage;

/// <summary>Runs of pieces, such as a file's, in a set of them.</summary>
internal static class PieceRanges
{
    public static bool HasAny(this BitArray pieces, (int First, int Count) run) => Contains(pieces, run, true);

    public static bool HasAll(this BitArray pieces, (int First, int Count) run) => !Contains(pieces, run, false);

    public static void SetRange(this BitArray pieces, (int First, int Count) run, bool value)
    {
        for (int piece = run.First; piece < run.First + run.Count; piece++)
        {
            pieces[piece] = value;
        }
    }

    public static int[] Indexes(this BitArray pieces)
    {
        List<int> indexes = [];
        for (int piece = 0; piece < pieces.Length; piece++)
        {
            if (pieces[piece])
            {
                indexes.Add(piece);
            }
        }

        return [.. indexes];
    }

    private static bool Contains(BitArray pieces, (int First, int Count) run, bool value)
    {
        for (int piece = run.First; piece < run.First + run.Count; piece++)
        {
            if (pieces[piece] == value)
            {
                return true;
            }
        }

        return false;
    }
}
