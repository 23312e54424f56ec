using Spate.Metadata;
using Spate.Picking;

namespace Spate.Hosting;

/// <summary>The priorities that the user gives to files and ranges, and what they come to for each piece.</summary>
internal sealed class Selection
{
    private readonly Inventory _inventory;
    private readonly Priority[] _files;

    // A file that is read, or has selected pieces, belongs in the folder although it is skipped.
    private readonly bool[] _isTouched;
    private readonly bool _isFixed;
    private Priority?[]? _ranges;

    /// <summary>With <paramref name="isFixed"/> nothing is ever selected, as for a bounded cache.</summary>
    public Selection(Inventory inventory, Priority[] files, bool isFixed)
    {
        (_inventory, _files, _isTouched, _isFixed) = (inventory, files, new bool[files.Length], isFixed);
        Spread();
    }

    private PieceLayout Layout => _inventory.Layout;

    public Priority PriorityOf(int file) => _files[file];

    public bool[] WantedFiles() => [.. _files.Select((_, file) => IsWanted(file))];

    /// <summary>The files that are to be fetched whole.</summary>
    public int[] ChosenFiles() => [.. Enumerable.Range(0, _files.Length).Where(file => _files[file] != Priority.Skip)];

    /// <summary>Returns whether the file was not wanted before.</summary>
    public bool Touch(int file)
    {
        bool wasWanted = IsWanted(file);
        _isTouched[file] = true;
        return !wasWanted;
    }

    public void Set(int firstFile, ReadOnlySpan<Priority> priorities)
    {
        foreach (Priority priority in priorities)
        {
            RequireKnown(priority);
        }

        for (int i = 0; i < priorities.Length; i++)
        {
            (int first, int count) = Layout.PiecesOf(firstFile + i);
            if (_files[firstFile + i] != priorities[i] || priorities.Length == 1)
            {
                _ranges?.AsSpan(first, count).Clear();
                _files[firstFile + i] = priorities[i];
            }
        }

        Spread();
    }

    public void Set(Range pieces, Priority priority)
    {
        RequireKnown(priority);
        (int first, int count) = pieces.GetOffsetAndLength(Layout.PieceCount);
        (_ranges ??= new Priority?[Layout.PieceCount]).AsSpan(first, count).Fill(priority);
        foreach (FileSlice slice in Layout.Slices(Layout.OffsetOf(first), priority == Priority.Skip ? 0 : (long)count * Layout.PieceLength))
        {
            if (!slice.IsPadding)
            {
                Touch(slice.File);
            }
        }

        Spread();
    }

    private static void RequireKnown(Priority priority) =>
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)priority, (uint)Priority.High, nameof(priority));

    private bool IsWanted(int file) => _files[file] != Priority.Skip || _isTouched[file];

    private void Spread()
    {
        var pieces = new Priority[Layout.PieceCount];

        // A piece of nothing but padding belongs to no file, and yet the torrent is not whole without it.
        bool wantsAll = !_files.Contains(Priority.Skip);
        pieces.AsSpan().Fill(wantsAll ? Priority.Low : Priority.Skip);
        for (int file = 0; file < _files.Length; file++)
        {
            (int first, int count) = Layout.PiecesOf(file);
            foreach (ref Priority piece in pieces.AsSpan(first, count))
            {
                piece = piece > _files[file] ? piece : _files[file];
            }
        }

        for (int piece = 0; piece < pieces.Length && !_isFixed; piece++)
        {
            _inventory.SetPriority(piece, _ranges?[piece] ?? pieces[piece]);
        }
    }
}
