using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Spate.Bencode;

/// <summary>Walks the entries of a dictionary in a <see cref="BencodeDocument"/> in their original order, without allocating.</summary>
[SuppressMessage("Naming", "CA1710", Justification = "It is its own enumerator, like those of JsonElement.")]
public struct BencodeDictionaryEnumerator : IEnumerable<BencodeProperty>, IEnumerator<BencodeProperty>
{
    private readonly BencodeDocument? _document;
    private readonly int _first;
    private readonly int _end;
    private int _current;
    private int _next;

    internal BencodeDictionaryEnumerator(BencodeDocument? document, int first, int end)
    {
        _document = document;
        _first = _next = first;
        _end = end;
    }

    /// <inheritdoc/>
    public readonly BencodeProperty Current => _current == 0 ? default : new(new(_document, _current), new(_document, _current + 1));

    readonly object IEnumerator.Current => Current;

    /// <summary>Starts a walk from the beginning.</summary>
    public readonly BencodeDictionaryEnumerator GetEnumerator() => new(_document, _first, _end);

    readonly IEnumerator<BencodeProperty> IEnumerable<BencodeProperty>.GetEnumerator() => GetEnumerator();

    readonly IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <inheritdoc/>
    public bool MoveNext()
    {
        if (_next >= _end)
        {
            return false;
        }

        _current = _next;
        _next += 1 + _document!.RowAt(_current + 1).RowCount;
        return true;
    }

    /// <inheritdoc/>
    public void Reset() => this = GetEnumerator();

    /// <inheritdoc/>
    public void Dispose() => _next = _end;
}
