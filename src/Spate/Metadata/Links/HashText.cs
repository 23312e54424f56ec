namespace Spate.Metadata.Links;

/// <summary>Info hashes as text.</summary>
internal static class HashText
{
    /// <summary>What marks a multihash as 32 bytes of SHA-256.</summary>
    public const string MultihashPrefix = "1220";

    private const int Base32Length = 32;

    /// <summary>From 40 hex digits or 32 base32 characters, in either case.</summary>
    public static InfoHash? V1(string text) =>
        text.Length == 2 * InfoHash.Length && text.All(char.IsAsciiHexDigit) ? new InfoHash(Convert.FromHexString(text))
        : text.Length == Base32Length ? FromBase32(text)
        : null;

    /// <summary>From 64 hex digits, with or without the multihash's prefix.</summary>
    public static InfoHashV2? V2(string text)
    {
        const int Digits = 2 * InfoHashV2.Length;
        text = text.Length > Digits && text.StartsWith(MultihashPrefix, StringComparison.Ordinal) ? text[MultihashPrefix.Length..] : text;
        return text.Length == Digits && text.All(char.IsAsciiHexDigit) ? new InfoHashV2(Convert.FromHexString(text)) : null;
    }

    /// <summary>A hash that stands alone, perhaps after a label (<c>Info hash:</c>, <c>urn:btih:</c>) or in groups of digits.</summary>
    public static InfoHashes? Bare(string text)
    {
        int colon = text.LastIndexOf(':');
        string label = text[..Math.Max(colon, 0)].ToUpperInvariant();
        if (colon >= 0 && !label.Contains("HASH", StringComparison.Ordinal) && label is not ("BTIH" or "BTMH" or "URN:BTIH" or "URN:BTMH"))
        {
            return null;
        }

        string digits = text[(colon + 1)..].Trim().TrimEnd('.', ',', ';');
        string joined = digits.Replace(" ", "", StringComparison.Ordinal);
        digits = joined.Length > Base32Length ? joined : digits;
        var hashes = new InfoHashes(V1(digits), V2(digits));
        return hashes == default ? null : hashes;
    }

    private static InfoHash? FromBase32(string text)
    {
        Span<byte> bytes = stackalloc byte[InfoHash.Length];
        (int buffer, int bits, int count) = (0, 0, 0);
        foreach (char character in text)
        {
            int value = char.IsAsciiLetter(character) ? (character | 0x20) - 'a'
                : character is >= '2' and <= '7' ? character - '2' + 26 : -1;
            if (value < 0)
            {
                return null;
            }

            (buffer, bits) = ((buffer << 5) | value, bits + 5);
            if (bits >= 8)
            {
                bits -= 8;
                bytes[count++] = (byte)(buffer >> bits);
            }
        }

        return new InfoHash(bytes);
    }
}
