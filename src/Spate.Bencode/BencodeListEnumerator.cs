using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Spate.Bencode;

/// <summary>Walks the items of a list in a <see cref="BencodeDocument"/> in their original order, without allocating.</summary>
[SuppressMessage("Naming", "CA1710", Justification = "It is its own enumerator, like those of JsonElement.")]
public struct BencodeListEnumerator : IEnumerable<BencodeElement>, IEnumerator<BencodeElement>
{
    private readonly BencodeDocument? _document;
    private readonly int _first;
    private readonly int _end;
    private int _current;
    private int _next;

    internal BencodeListEnumerator(BencodeDocument? document, int first, int end)
    {
        _document = document;
        _first = _next = first;
        _end = end;
    }

    /// <inheritdoc/>
    public readonly BencodeElement Current => _current == 0 ? default : new(_document, _current);

    readonly object IEnumerator.Current => Current;

    /// <summary>Starts a walk from the beginning.</summary>
    public readonly BencodeListEnumerator GetEnumerator() => new(_document, _first, _end);

    readonly IEnumerator<BencodeElement> IEnumerable<BencodeElement>.GetEnumerator() => GetEnumerator();

    readonly IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <inheritdoc/>
    public bool MoveNext()
    {
        if (_next >= _end)
        {
            return false;
        }

        _current = _next;
        _next += _document!.RowAt(_current).RowCount;
        return true;
    }

    /// <inheritdoc/>
    public void Reset() => this = GetEnumerator();

    /// <inheritdoc/>
    public void Dispose() => _next = _end;
}
