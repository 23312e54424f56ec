using Spate.Metadata;

namespace Spate.Picking;

/// <summary>Which pieces we have and which we want, with the byte counts that follow from that.</summary>
internal sealed class Inventory
{
    private readonly Priority[] _priorities;
    private readonly long[] _fileBytes;

    public Inventory(PieceLayout layout)
    {
        Layout = layout;
        Have = new Bitfield(layout.PieceCount);
        Needed = new Bitfield(layout.PieceCount);
        _priorities = new Priority[layout.PieceCount];
        _fileBytes = new long[layout.FileCount];
    }

    public PieceLayout Layout { get; }

    public Bitfield Have { get; }

    /// <summary>The pieces that are selected and missing.</summary>
    public Bitfield Needed { get; }

    public long VerifiedBytes { get; private set; }

    public long SelectedBytes { get; private set; }

    public long RemainingBytes { get; private set; }

    /// <summary>What is fetched of a piece: all but its trailing padding.</summary>
    public int SizeOf(int piece) => Math.Max(1, Layout.DataSizeOf(piece));

    public long VerifiedBytesOf(int file) => _fileBytes[file];

    public Priority PriorityOf(int piece) => _priorities[piece];

    public void SetPriority(int piece, Priority priority)
    {
        int change = (priority == Priority.Skip ? 0 : 1) - (_priorities[piece] == Priority.Skip ? 0 : 1);
        _priorities[piece] = priority;
        if (change != 0)
        {
            SelectedBytes += change * (long)SizeOf(piece);
            UpdateNeed(piece);
        }
    }

    public void SetHave(int piece, bool have)
    {
        if (Have[piece] == have)
        {
            return;
        }

        long sign = have ? 1 : -1;
        Have[piece] = have;
        VerifiedBytes += sign * SizeOf(piece);
        UpdateNeed(piece);
        foreach (FileSlice slice in Layout.Slices(Layout.OffsetOf(piece), SizeOf(piece)))
        {
            if (!slice.IsPadding)
            {
                _fileBytes[slice.File] += sign * slice.Length;
            }
        }
    }

    /// <summary>How many bytes from <paramref name="offset"/> on, up to <paramref name="limit"/>, lie in verified pieces.</summary>
    public int ReadableAt(long offset, int limit)
    {
        int piece = (int)(offset / Layout.PieceLength);
        while (piece < Have.Length && Have[piece] && Layout.OffsetOf(piece) < offset + limit)
        {
            piece++;
        }

        return (int)Math.Clamp(Layout.OffsetOf(piece) - offset, 0, limit);
    }

    private void UpdateNeed(int piece)
    {
        bool needed = !Have[piece] && _priorities[piece] != Priority.Skip;
        if (needed != Needed[piece])
        {
            Needed[piece] = needed;
            RemainingBytes += needed ? SizeOf(piece) : -SizeOf(piece);
        }
    }
}
