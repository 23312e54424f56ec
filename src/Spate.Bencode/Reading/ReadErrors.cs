namespace Spate.Bencode.Reading;

/// <summary>The words for each way in which reading fails.</summary>
internal static class ReadErrors
{
    public static string Describe(ReadStatus status, in Grammar grammar) => status switch
    {
        ReadStatus.Truncated when grammar.Offset == 0 && grammar.TokenType == BencodeTokenType.None => "The data ends before a whole value",
        ReadStatus.Truncated => "The data ends in the middle of a value",
        ReadStatus.ExpectedValue => "Expected a bencode value, which starts with 'd', 'l', 'i' or a digit",
        ReadStatus.ExpectedKey => "Expected a dictionary key, which is a string",
        ReadStatus.BadInteger => "An integer must be digits, with an optional '-', between 'i' and 'e'",
        ReadStatus.BadLength => "A string's length must be digits followed by ':'",
        ReadStatus.NumberTooLong => $"A number has more than {Token.MaxDigits} digits",
        ReadStatus.StringTooLong => $"A string is longer than the limit of {grammar.MaxStringLength} bytes",
        ReadStatus.ValueTooLong => $"The value is longer than the limit of {grammar.Options.MaxLength} bytes",
        ReadStatus.TooDeep => $"Lists and dictionaries are nested deeper than the limit of {grammar.MaxDepth}",
        ReadStatus.TooManyTokens => $"The value has more than the limit of {grammar.Options.MaxTokens} keys and values",
        ReadStatus.NotCanonicalNumber => "Canonical bencode has no leading zeros and no -0",
        ReadStatus.UnsortedKey => "The next key is out of order",
        ReadStatus.DuplicateKey => "The key is repeated",
        ReadStatus.TrailingBytes => "There are bytes after the end of the value",
        _ => "There is no further value",
    };

    public static string Mismatch(string expected, BencodeValueKind found) => $"Expected {expected} but found {Name(found)}";

    public static string Mismatch(string expected, BencodeTokenType found) => $"Expected {expected} but found {Name(found)}";

    public static string TooWide(int bits) => $"The integer does not fit in {bits} bits";

    public static string MissingKey(ReadOnlySpan<byte> key) => $"The key {BencodePath.Quote(key)} is missing";

    public static string Name(BencodeTokenType type) => type switch
    {
        BencodeTokenType.Integer => "an integer",
        BencodeTokenType.String => "a string",
        BencodeTokenType.Key => "a key",
        BencodeTokenType.StartList => "a list",
        BencodeTokenType.EndList => "the end of a list",
        BencodeTokenType.StartDictionary => "a dictionary",
        BencodeTokenType.EndDictionary => "the end of a dictionary",
        _ => "no value",
    };

    public static string Name(BencodeValueKind kind) => kind switch
    {
        BencodeValueKind.Integer => "an integer",
        BencodeValueKind.String => "a string",
        BencodeValueKind.List => "a list",
        BencodeValueKind.Dictionary => "a dictionary",
        _ => "no value",
    };
}
