using System.Buffers.Binary;

namespace Spate.Bencode.Reading;

/// <summary>The current key of each open dictionary and the current index of each open list.</summary>
internal struct Trail
{
    private KeyStack _steps;

    // A container has no step until its first key or item.
    private bool _innermostIsEmpty;

    /// <summary>Checks that <paramref name="key"/> may come next in a canonical dictionary.</summary>
    public readonly ReadStatus CheckOrder(ReadOnlySpan<byte> key) => (_innermostIsEmpty ? 1 : Compare(key, _steps.Top)) switch
    {
        < 0 => ReadStatus.UnsortedKey,
        0 => ReadStatus.DuplicateKey,
        _ => ReadStatus.Token,
    };

    public void Open() => _innermostIsEmpty = true;

    public void Close()
    {
        if (!_innermostIsEmpty)
        {
            _steps.Pop();
        }

        _innermostIsEmpty = false;
    }

    public void LeaveKey()
    {
        Close();
        Open();
    }

    public void NextKey(scoped ReadOnlySpan<byte> key)
    {
        Close();
        _steps.Push(key);
    }

    public void NextItem()
    {
        Span<byte> index = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(index, _innermostIsEmpty ? 0 : BinaryPrimitives.ReadInt64LittleEndian(_steps.Top) + 1);
        NextKey(index);
    }

    public readonly string ToPath(in ContainerStack containers)
    {
        KeyStack steps = _steps;
        var names = new string[containers.Depth - (_innermostIsEmpty ? 1 : 0)];
        for (int level = names.Length - 1; level >= 0; level--)
        {
            names[level] = containers.IsDictionary(level)
                ? BencodePath.Key(steps.Top)
                : BencodePath.Index(BinaryPrimitives.ReadInt64LittleEndian(steps.Top));
            steps.Pop();
        }

        return BencodePath.Root + string.Concat(names);
    }

    // Most neighbouring keys differ in their first byte.
    private static int Compare(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right) =>
        !left.IsEmpty && !right.IsEmpty && left[0] != right[0] ? left[0] - right[0] : left.SequenceCompareTo(right);
}
