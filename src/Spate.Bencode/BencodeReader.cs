using System.Text;
using Spate.Bencode.Reading;

namespace Spate.Bencode;

/// <summary>Reads bencode a token at a time, forward only, without allocating. Pass it by <c>ref</c>.</summary>
public ref struct BencodeReader
{
    private readonly ReadOnlySpan<byte> _data;
    private Grammar _grammar;
    private int _position;
    private int _tokenStart;

    /// <summary>Starts reading data that is all there.</summary>
    public BencodeReader(ReadOnlySpan<byte> data, BencodeReaderOptions options = default)
    {
        _data = data;
        _grammar = new Grammar(options);
    }

    /// <summary>The token that was read last.</summary>
    public readonly BencodeTokenType TokenType => _grammar.TokenType;

    /// <summary>How many bytes have been read. After the last token, the remainder starts here.</summary>
    public readonly long BytesConsumed => _position;

    /// <summary>Where the current token starts.</summary>
    public readonly long TokenStartIndex => _tokenStart;

    /// <summary>How many containers surround the current token; a container's own start and end are outside it.</summary>
    public readonly int CurrentDepth => _grammar.Depth - (TokenType is BencodeTokenType.StartList or BencodeTokenType.StartDictionary ? 1 : 0);

    /// <summary>The bytes of the current string or key, or the digits of the current integer.</summary>
    public readonly ReadOnlySpan<byte> ValueSpan => _data.Slice(_tokenStart + _grammar.HeaderLength, _grammar.ContentLength);

    /// <summary>Moves to the next token; false when the value has ended.</summary>
    /// <exception cref="BencodeException">The data is not bencode, or exceeds a limit.</exception>
    public bool Read()
    {
        ReadStatus status = _grammar.Next(_data[_position..], out int size);
        if (status != ReadStatus.Token)
        {
            return status == ReadStatus.Finished ? false : throw Error(ReadErrors.Describe(status, _grammar));
        }

        _tokenStart = _position;
        _position += size;
        return true;
    }

    /// <summary>Moves to the last token of the current value, or of the current key's value.</summary>
    public void Skip()
    {
        if (TokenType == BencodeTokenType.Key)
        {
            Read();
        }

        int depth = CurrentDepth;
        while (_grammar.Depth > depth && Read())
        {
        }
    }

    /// <summary>Whether the current string or key is exactly these bytes.</summary>
    public readonly bool ValueEquals(scoped ReadOnlySpan<byte> bytes) =>
        TokenType is BencodeTokenType.String or BencodeTokenType.Key && ValueSpan.SequenceEqual(bytes);

    /// <summary>Gets the current token if it is an integer that fits.</summary>
    public readonly bool TryGetInt64(out long value)
    {
        value = 0;
        return TokenType == BencodeTokenType.Integer && Token.TryParse(ValueSpan, out value);
    }

    /// <summary>Gets the current integer.</summary>
    public readonly long GetInt64() => TryGetInt64(out long value) ? value : throw Error("Expected an integer of 64 bits");

    /// <summary>Gets the current string or key as UTF-8 text; invalid bytes become U+FFFD.</summary>
    public readonly string GetString() =>
        TokenType is BencodeTokenType.String or BencodeTokenType.Key ? Encoding.UTF8.GetString(ValueSpan) : throw Error("Expected a string");

    private readonly BencodeException Error(string reason) => new(reason, _position, Grammar.Replay(_data, _position).Path(true));
}
