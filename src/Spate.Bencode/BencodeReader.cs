using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using Spate.Bencode.Reading;

namespace Spate.Bencode;

/// <summary>
/// Reads bencode a token at a time, forward only, without allocating. Pass it by <c>ref</c>; a copy is a checkpoint.
/// Over a sequence, a token that lies across two segments is copied, so that <see cref="ValueSpan"/> always holds all of it.
/// </summary>
public ref struct BencodeReader
{
    private readonly long _blockOffset;
    private Input _input;
    private ReadOnlySpan<byte> _value;
    private int _tokenSize;
    private Grammar _grammar;

    /// <summary>Starts reading data that is all there.</summary>
    public BencodeReader(ReadOnlySpan<byte> data, BencodeReaderOptions options = default)
    {
        _input = new Input(data);
        IsFinalBlock = true;
        _grammar.Options = options;
    }

    /// <inheritdoc cref="BencodeReader(ReadOnlySpan{byte}, BencodeReaderOptions)"/>
    public BencodeReader(ReadOnlySequence<byte> data, BencodeReaderOptions options = default)
        : this(data, isFinalBlock: true, new BencodeReaderState(options))
    {
    }

    /// <summary>Reads one block of data that arrives in parts.</summary>
    /// <param name="data">The bytes that the previous reader did not consume, followed by the new ones.</param>
    /// <param name="isFinalBlock">Whether no more data will come, which makes an unfinished value an error.</param>
    /// <param name="state">The previous reader's <see cref="CurrentState"/>, or a new state for the first block.</param>
    public BencodeReader(ReadOnlySpan<byte> data, bool isFinalBlock, BencodeReaderState state)
    {
        _input = new Input(data);
        IsFinalBlock = isFinalBlock;
        _grammar = state.Grammar;
        _grammar.KeepsTrail = true;
        _blockOffset = _grammar.Offset;
    }

    /// <inheritdoc cref="BencodeReader(ReadOnlySpan{byte}, bool, BencodeReaderState)"/>
    public BencodeReader(ReadOnlySequence<byte> data, bool isFinalBlock, BencodeReaderState state)
        : this(ReadOnlySpan<byte>.Empty, isFinalBlock, state) => _input = new Input(data);

    /// <summary>Whether this reader's data is the last that will come.</summary>
    public bool IsFinalBlock { get; }

    /// <summary>The token that was read last.</summary>
    public readonly BencodeTokenType TokenType => _grammar.TokenType;

    /// <summary>How many bytes of this reader's data have been read. After the last token, the remainder starts here.</summary>
    public readonly long BytesConsumed => _grammar.Offset - _blockOffset;

    /// <summary>Where the current token starts in this reader's data.</summary>
    public readonly long TokenStartIndex => BytesConsumed - _tokenSize;

    /// <summary>How many containers surround the current token; a container's own start and end are outside it.</summary>
    public readonly int CurrentDepth => _grammar.Depth - (IsAtStart ? 1 : 0);

    /// <summary>The bytes of the current string or key, or the digits of the current integer.</summary>
    public readonly ReadOnlySpan<byte> ValueSpan => _value;

    /// <summary>What the reader of the next block needs in order to go on from here.</summary>
    public readonly BencodeReaderState CurrentState => new(Traced());

    private readonly bool IsAtStart => TokenType is BencodeTokenType.StartList or BencodeTokenType.StartDictionary;

    /// <summary>Moves to the next token; false when the value has ended, or the next token needs another block.</summary>
    /// <exception cref="BencodeException">The data is not bencode, or exceeds a limit.</exception>
    public bool Read()
    {
        ReadStatus status = Advance(out int size);
        return status == ReadStatus.Token || ReadPastWindow(status, size);
    }

    /// <summary>Moves to the last token of the current value, or of the current key's value.</summary>
    /// <exception cref="InvalidOperationException">The value goes on in another block; use <see cref="TrySkip"/> there.</exception>
    public void Skip()
    {
        if (!SkipValue())
        {
            throw new InvalidOperationException("The value does not end in this block of data.");
        }
    }

    /// <summary>Like <see cref="Skip"/>, but stays where it is and answers false if the value goes on in another block.</summary>
    public bool TrySkip()
    {
        BencodeReader checkpoint = this;
        if (SkipValue())
        {
            return true;
        }

        this = checkpoint;
        return false;
    }

    /// <summary>Skips the current value, or the current key's value, and returns it exactly as it was encoded.</summary>
    public ReadOnlySpan<byte> ReadRawValue()
    {
        MoveToValue();
        Input start = _input;
        int firstSize = _tokenSize;
        long offset = TokenStartIndex;
        Skip();
        return start.Slice(firstSize, BytesConsumed - offset);
    }

    /// <summary>Whether the current string or key is exactly these bytes.</summary>
    public readonly bool ValueEquals(scoped ReadOnlySpan<byte> bytes) =>
        TokenType is BencodeTokenType.String or BencodeTokenType.Key && _value.SequenceEqual(bytes);

    /// <summary>Gets the current token if it is an integer that fits.</summary>
    public readonly bool TryGetInt64(out long value)
    {
        value = 0;
        return TokenType == BencodeTokenType.Integer && Token.TryParse(_value, out value);
    }

    /// <summary>Gets the current integer, which must fit 64 bits.</summary>
    public readonly long GetInt64() => TryGetInt64(out long value) ? value : throw NoInteger(64);

    /// <summary>Gets the current integer, which must fit 32 bits.</summary>
    public readonly int GetInt32() => TryGetInt64(out long value) && value == (int)value ? (int)value : throw NoInteger(32);

    /// <summary>Gets the current integer, of any size.</summary>
    public readonly BigInteger GetBigInteger() =>
        TokenType == BencodeTokenType.Integer ? Token.ParseBig(_value) : throw Mismatch("an integer");

    /// <summary>Gets the bytes of the current string or key.</summary>
    public readonly ReadOnlySpan<byte> GetBytes() =>
        TokenType is BencodeTokenType.String or BencodeTokenType.Key ? _value : throw Mismatch("a string");

    /// <summary>Gets the current string or key as UTF-8 text; invalid bytes become U+FFFD.</summary>
    public readonly string GetString() => Encoding.UTF8.GetString(GetBytes());

    /// <summary>Throws a <see cref="BencodeException"/> unless the current token is of this type.</summary>
    public readonly void Expect(BencodeTokenType type)
    {
        if (TokenType != type)
        {
            throw Mismatch(ReadErrors.Name(type));
        }
    }

    /// <summary>Makes an exception that gives the offset and path of the current token, for a value that its user refuses.</summary>
    /// <param name="reason">What is wrong, without a full stop.</param>
    public readonly BencodeException CreateException(string reason) => new(reason, _grammar.Offset - _tokenSize, Traced().Path());

    /// <summary>Steps from the start of the data, or from a key, onto the value.</summary>
    internal void MoveToValue()
    {
        bool isThere = TokenType is BencodeTokenType.None or BencodeTokenType.Key
            ? Read()
            : _tokenSize > 0 && TokenType is not (BencodeTokenType.EndList or BencodeTokenType.EndDictionary);
        if (!isThere)
        {
            throw new InvalidOperationException("The reader is not at the start of a value.");
        }
    }

    /// <summary>Moves to the next token inside a container that must end in this block.</summary>
    internal BencodeTokenType ReadInside() =>
        Read() ? TokenType : throw new InvalidOperationException("The value does not end in this block of data.");

    /// <summary>Refuses what follows a complete value, if the options do.</summary>
    internal void EndValue()
    {
        if (!_grammar.Options.AllowMultipleValues)
        {
            Read();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadStatus Advance(out int size)
    {
        ReadOnlySpan<byte> unread = _input.Unread;
        ReadStatus status = _grammar.Next(unread, out size);
        if (status == ReadStatus.Token)
        {
            _value = unread.Slice(_grammar.HeaderLength, _grammar.ContentLength);
            _tokenSize = size;
            _input.Position += size;
        }

        return status;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool ReadPastWindow(ReadStatus status, int size)
    {
        while (status is ReadStatus.Truncated or ReadStatus.Finished && _input.TryWiden(size))
        {
            status = Advance(out size);
            if (status == ReadStatus.Finished)
            {
                break;
            }
        }

        return status switch
        {
            ReadStatus.Token => true,
            ReadStatus.Finished => false,
            ReadStatus.Truncated when !IsFinalBlock => false,
            _ => throw new BencodeException(ReadErrors.Describe(status, _grammar), _grammar.Offset, Traced().PathOfFault(status)),
        };
    }

    private bool SkipValue()
    {
        if (TokenType == BencodeTokenType.Key && !Read())
        {
            return false;
        }

        for (int depth = CurrentDepth; _grammar.Depth > depth;)
        {
            if (!Read())
            {
                return false;
            }
        }

        return true;
    }

    private readonly Grammar Traced() => _grammar.KeepsTrail ? _grammar : _grammar.WithTrail(_input.Window);

    private readonly BencodeException NoInteger(int bits) =>
        TokenType == BencodeTokenType.Integer ? CreateException(ReadErrors.TooWide(bits)) : Mismatch("an integer");

    private readonly BencodeException Mismatch(string expected) => CreateException(ReadErrors.Mismatch(expected, TokenType));
}
