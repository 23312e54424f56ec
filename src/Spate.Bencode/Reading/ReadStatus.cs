namespace Spate.Bencode.Reading;

/// <summary>How an attempt to read a token ended. A value, so that refusing a bad packet costs no exception.</summary>
internal enum ReadStatus : byte
{
    Token,
    Finished,
    Truncated,
    ExpectedValue,
    ExpectedKey,
    BadInteger,
    BadLength,
    NumberTooLong,
    StringTooLong,
    ValueTooLong,
    TooDeep,
    TooManyTokens,
    NotCanonicalNumber,
    UnsortedKey,
    DuplicateKey,
    TrailingBytes,
}
