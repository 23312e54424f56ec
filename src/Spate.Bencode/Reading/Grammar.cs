using System.Runtime.CompilerServices;

namespace Spate.Bencode.Reading;

/// <summary>
/// Decides which token may come next, and holds it to the limits. It keeps no reference to the input, so it can be
/// carried from one buffer to the next, and it changes only when a whole token is accepted.
/// </summary>
internal struct Grammar
{
    private ContainerStack _containers;
    private Trail _trail;
    private long _tokensLeft;
    private long _offsetLimit;
    private bool _expectsKey;

    public Grammar(BencodeReaderOptions options) => Options = options;

    /// <summary>Set before the first token. Setting it on a default grammar spares a reader of small messages a large copy.</summary>
    public BencodeReaderOptions Options { readonly get; set; }

    /// <summary>Following the path costs time, so it is done only when the input cannot be read again after an error.</summary>
    public bool KeepsTrail { readonly get; set; }

    public BencodeTokenType TokenType { readonly get; private set; }

    /// <summary>The bytes accepted so far, over all buffers.</summary>
    public long Offset { readonly get; private set; }

    /// <summary>Where the last token's content starts, from the start of the token.</summary>
    public int HeaderLength { readonly get; private set; }

    public int ContentLength { readonly get; private set; }

    public readonly int Depth => _containers.Depth;

    public readonly int MaxDepth => Options.MaxDepth == 0 ? BencodeReaderOptions.DefaultMaxDepth : Options.MaxDepth;

    public readonly int MaxStringLength =>
        Options.MaxStringLength == 0 ? Array.MaxLength - Token.MaxHeaderLength : Options.MaxStringLength;

    /// <summary>Accepts the token that <paramref name="data"/> starts with, and gives its size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadStatus Next(scoped ReadOnlySpan<byte> data, out int size)
    {
        size = 0;
        if (Depth == 0 && StartTopLevel(data.IsEmpty) is not ReadStatus.Token and var stop)
        {
            return stop;
        }

        if (data.IsEmpty)
        {
            return ReadStatus.Truncated;
        }

        byte first = data[0];
        BencodeTokenType type;
        int header = 1;
        int content = 0;
        int total = 1;
        if (Token.IsDigit(first))
        {
            ReadStatus status = Token.ScanLength(data, MaxStringLength, out header, out content);
            if (status != ReadStatus.Token)
            {
                return status;
            }

            type = _expectsKey ? BencodeTokenType.Key : BencodeTokenType.String;
            total = (int)Math.Min((long)header + content, int.MaxValue);
        }
        else if (first == 'e' && Depth > 0 && TokenType != BencodeTokenType.Key)
        {
            type = _containers.InDictionary ? BencodeTokenType.EndDictionary : BencodeTokenType.EndList;
        }
        else if (_expectsKey)
        {
            return ReadStatus.ExpectedKey;
        }
        else if (first == 'i')
        {
            ReadStatus status = Token.ScanInteger(data, out int end);
            if (status != ReadStatus.Token)
            {
                return status;
            }

            type = BencodeTokenType.Integer;
            content = end - 1;
            total = end + 1;
        }
        else if (first is (byte)'d' or (byte)'l')
        {
            if (Depth == MaxDepth)
            {
                return ReadStatus.TooDeep;
            }

            type = first == 'd' ? BencodeTokenType.StartDictionary : BencodeTokenType.StartList;
        }
        else
        {
            return ReadStatus.ExpectedValue;
        }

        // The size is told even when the data is short, so that the caller knows how much to gather.
        size = total;
        if (Offset + total > _offsetLimit)
        {
            return ReadStatus.ValueTooLong;
        }

        if (total > data.Length)
        {
            return ReadStatus.Truncated;
        }

        if (_tokensLeft == 0 && first != 'e')
        {
            return ReadStatus.TooManyTokens;
        }

        if ((KeepsTrail || Options.Strict)
            && Follow(type, data[..(header - 1)], data.Slice(header, content)) is not ReadStatus.Token and var fault)
        {
            return fault;
        }

        if (first == 'e')
        {
            _containers.Pop();
        }
        else
        {
            _tokensLeft--;
            if (first is (byte)'d' or (byte)'l')
            {
                _containers.Push(first == 'd');
            }
        }

        _expectsKey = _containers.InDictionary && type != BencodeTokenType.Key;
        TokenType = type;
        HeaderLength = header;
        ContentLength = content;
        Offset += total;
        return ReadStatus.Token;
    }

    /// <summary>The path of the last token. Needs <see cref="KeepsTrail"/>.</summary>
    public readonly string Path() => _trail.ToPath(_containers);

    /// <summary>The path of the token that was refused. Needs <see cref="KeepsTrail"/>.</summary>
    public readonly string PathOfFault(ReadStatus fault)
    {
        Trail trail = _trail;
        if (Depth > 0 && !_containers.InDictionary)
        {
            trail.NextItem();
        }
        else if (_expectsKey && fault is not (ReadStatus.UnsortedKey or ReadStatus.DuplicateKey))
        {
            trail.LeaveKey();
        }

        return trail.ToPath(_containers);
    }

    /// <summary>This grammar as it would be had it followed the path through <paramref name="data"/>, which is all its input.</summary>
    public readonly Grammar WithTrail(ReadOnlySpan<byte> data) => this with { _trail = Replay(data, Offset)._trail, KeepsTrail = true };

    /// <summary>Reads <paramref name="data"/> again up to <paramref name="offset"/>, this time following the path.</summary>
    public static Grammar Replay(ReadOnlySpan<byte> data, long offset)
    {
        var options = new BencodeReaderOptions { AllowMultipleValues = true, MaxDepth = ContainerStack.Capacity };
        var grammar = new Grammar(options) { KeepsTrail = true };
        while (grammar.Offset < offset && grammar.Next(data[(int)grammar.Offset..], out _) == ReadStatus.Token)
        {
        }

        return grammar;
    }

    private ReadStatus StartTopLevel(bool atEnd)
    {
        if (Options.AllowMultipleValues ? atEnd : TokenType != BencodeTokenType.None)
        {
            return Options.Strict && !atEnd ? ReadStatus.TrailingBytes : ReadStatus.Finished;
        }

        _tokensLeft = Options.MaxTokens == 0 ? long.MaxValue : Options.MaxTokens;
        _offsetLimit = Options.MaxLength == 0 ? long.MaxValue : Offset + Options.MaxLength;
        return ReadStatus.Token;
    }

    // Without a trail to keep, only the keys of dictionaries are followed, for the sake of their order.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private ReadStatus Follow(BencodeTokenType type, scoped ReadOnlySpan<byte> lengthDigits, scoped ReadOnlySpan<byte> content)
    {
        if (Options.Strict && !Token.IsCanonical(type == BencodeTokenType.Integer ? content : lengthDigits))
        {
            return ReadStatus.NotCanonicalNumber;
        }

        if (type == BencodeTokenType.Key)
        {
            return FollowKey(content);
        }

        if (type == BencodeTokenType.EndDictionary || (type == BencodeTokenType.EndList && KeepsTrail))
        {
            _trail.Close();
            return ReadStatus.Token;
        }

        if (KeepsTrail && Depth > 0 && !_containers.InDictionary)
        {
            _trail.NextItem();
        }

        if (type == BencodeTokenType.StartDictionary || (type == BencodeTokenType.StartList && KeepsTrail))
        {
            _trail.Open();
        }

        return ReadStatus.Token;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadStatus FollowKey(scoped ReadOnlySpan<byte> key)
    {
        ReadStatus order = Options.Strict ? _trail.CheckOrder(key) : ReadStatus.Token;
        if (order == ReadStatus.Token)
        {
            _trail.NextKey(key);
        }

        return order;
    }
}
