namespace Spate.Bencode.Writing;

/// <summary>Follows what a writer is asked to write, and throws before anything that would not be canonical bencode.</summary>
internal struct StructureCheck(BencodeWriterOptions options)
{
    private ContainerStack _containers;
    private KeyStack _keys;
    private BencodeTokenType _last;

    public readonly int Depth => _containers.Depth;

    public readonly bool IsOn => !options.SkipValidation;

    public void Value()
    {
        if (IsOn && _containers.InDictionary && _last != BencodeTokenType.Key)
        {
            throw new InvalidOperationException("A value in a dictionary needs a key before it.");
        }

        if (IsOn && Depth == 0 && _last != BencodeTokenType.None && !options.AllowMultipleValues)
        {
            throw new InvalidOperationException("The top-level value is already complete.");
        }

        _last = BencodeTokenType.String;
    }

    public void Key(scoped ReadOnlySpan<byte> key)
    {
        if (!IsOn)
        {
            return;
        }

        if (!_containers.InDictionary || _last == BencodeTokenType.Key)
        {
            throw new InvalidOperationException($"The key {BencodePath.Quote(key)} stands where a value belongs.");
        }

        if (_last != BencodeTokenType.StartDictionary)
        {
            if (key.SequenceCompareTo(_keys.Top) <= 0)
            {
                throw new InvalidOperationException(
                    $"Keys must be unique and sorted by their bytes, but {BencodePath.Quote(key)} follows {BencodePath.Quote(_keys.Top)}.");
            }

            _keys.Pop();
        }

        _keys.Push(key);
        _last = BencodeTokenType.Key;
    }

    public void Start(bool isDictionary)
    {
        if (Depth == ContainerStack.Capacity)
        {
            throw new InvalidOperationException($"Values are nested deeper than {ContainerStack.Capacity}; does one contain itself?");
        }

        Value();
        _containers.Push(isDictionary);
        _last = isDictionary ? BencodeTokenType.StartDictionary : BencodeTokenType.StartList;
    }

    public void End(bool isDictionary)
    {
        if (IsOn)
        {
            if (Depth == 0 || _containers.InDictionary != isDictionary)
            {
                throw new InvalidOperationException($"There is no {(isDictionary ? "dictionary" : "list")} to end here.");
            }

            if (_last == BencodeTokenType.Key)
            {
                throw new InvalidOperationException($"The key {BencodePath.Quote(_keys.Top)} has no value.");
            }

            if (isDictionary && _last != BencodeTokenType.StartDictionary)
            {
                _keys.Pop();
            }
        }

        if (Depth > 0)
        {
            _containers.Pop();
        }

        _last = BencodeTokenType.EndList;
    }
}
