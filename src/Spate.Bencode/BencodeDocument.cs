using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using Spate.Bencode.Document;
using Spate.Bencode.Reading;

namespace Spate.Bencode;

/// <summary>
/// A read-only index over one bencode value. It does not copy the data, which must stay unchanged while the document is
/// in use, so every element knows its original bytes. Dispose it to give its table back to the pool.
/// </summary>
public sealed class BencodeDocument : IDisposable
{
    private Row[] _rows = [];
    private int _rowCount;

    /// <summary>Creates an empty document, for <see cref="TryLoad"/> to fill again and again without allocating.</summary>
    public BencodeDocument()
    {
    }

    /// <summary>The top-level value.</summary>
    public BencodeElement RootElement => _rowCount == 0 ? default : new BencodeElement(this, 0);

    /// <summary>The length of the top-level value. Whatever follows it in the data starts here.</summary>
    public int BytesConsumed => Data.Length;

    internal ReadOnlyMemory<byte> Data { get; private set; }

    /// <summary>Indexes the value that <paramref name="data"/> starts with.</summary>
    /// <exception cref="BencodeException">The data is not bencode, or exceeds a limit.</exception>
    public static BencodeDocument Parse(ReadOnlyMemory<byte> data, BencodeReaderOptions options = default)
    {
        var document = new BencodeDocument();
        var grammar = new Grammar(options);
        ReadStatus status = document.Load(data, ref grammar);
        if (status == ReadStatus.Finished)
        {
            return document;
        }

        document.Dispose();
        string path = Grammar.Replay(data.Span, grammar.Offset).PathOfFault(status);
        throw new BencodeException(ReadErrors.Describe(status, grammar), grammar.Offset, path);
    }

    /// <summary>Like <see cref="Parse"/>, but answers bad data with false.</summary>
    public static bool TryParse(
        ReadOnlyMemory<byte> data, [NotNullWhen(true)] out BencodeDocument? document, BencodeReaderOptions options = default)
    {
        document = new BencodeDocument();
        if (document.TryLoad(data, options))
        {
            return true;
        }

        document.Dispose();
        document = null;
        return false;
    }

    /// <summary>
    /// Replaces the content, reusing the table; bad data leaves the document empty. Elements taken earlier must not be used again.
    /// </summary>
    public bool TryLoad(ReadOnlyMemory<byte> data, BencodeReaderOptions options = default)
    {
        var grammar = new Grammar(options);
        return Load(data, ref grammar) == ReadStatus.Finished;
    }

    /// <summary>Gives the table back to the pool. The document's elements can no longer be used.</summary>
    public void Dispose()
    {
        _rowCount = 0;
        Data = default;
        Release(Interlocked.Exchange(ref _rows, []));
    }

    internal Row RowAt(int index)
    {
        ObjectDisposedException.ThrowIf(index >= _rowCount, this);
        return _rows[index];
    }

    private static void Release(Row[] rows)
    {
        if (rows.Length > 0)
        {
            ArrayPool<Row>.Shared.Return(rows);
        }
    }

    private ReadStatus Load(ReadOnlyMemory<byte> data, ref Grammar grammar)
    {
        _rowCount = 0;
        Data = default;
        ReadOnlySpan<byte> bytes = data.Span;
        int position = 0;
        int count = 0;
        int open = -1;
        do
        {
            ReadStatus status = grammar.Next(bytes[position..], out int size);
            if (status != ReadStatus.Token)
            {
                return status == ReadStatus.Finished ? ReadStatus.Truncated : status;
            }

            if (grammar.TokenType is BencodeTokenType.EndList or BencodeTokenType.EndDictionary)
            {
                // While a container is open, its End holds the row of its parent.
                ref Row container = ref _rows[open];
                container.Extent = count - open;
                open = container.End;
                container.End = position + 1;
            }
            else
            {
                if (count == _rows.Length)
                {
                    Grow();
                }

                _rows[count] = new Row { Start = position, End = position + size, Extent = -grammar.HeaderLength };
                if (grammar.TokenType is BencodeTokenType.StartList or BencodeTokenType.StartDictionary)
                {
                    _rows[count].End = open;
                    open = count;
                }

                count++;
            }

            position += size;
        }
        while (open >= 0);

        if (grammar.Options is { Strict: true, AllowMultipleValues: false } && position < bytes.Length)
        {
            return ReadStatus.TrailingBytes;
        }

        _rowCount = count;
        Data = data[..position];
        return ReadStatus.Finished;
    }

    private void Grow()
    {
        Row[] larger = ArrayPool<Row>.Shared.Rent((int)Math.Clamp(2L * _rows.Length, 64, Array.MaxLength));
        _rows.CopyTo(larger, 0);
        Release(_rows);
        _rows = larger;
    }
}
