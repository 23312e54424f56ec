using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Spate.Bencode;
using Spate.Limits;
using Spate.Metadata.Links;

namespace Spate.Metadata.Parsing;

/// <summary>Gets at the bencode in what was saved as a .torrent, or says what was saved instead.</summary>
internal static class TorrentBytes
{
    private const int SniffLength = 4096;

    public static InvalidTorrentException TooLarge() =>
        InvalidTorrentException.OverLimit("The torrent's size", MetadataLimits.MaxTorrentBytes >> 20, "MiB");

    /// <summary>Undoes gzip, which sites apply and browsers sometimes keep, and drops what a site's script printed first.</summary>
    public static ReadOnlyMemory<byte> Unwrap(ReadOnlyMemory<byte> data)
    {
        // A .torrent.gz may be compressed once more for the transfer.
        for (int round = 0; round < 2 && data.Span is [0x1f, 0x8b, ..]; round++)
        {
            data = Decompress(data);
        }

        if (data.Length > MetadataLimits.MaxTorrentBytes)
        {
            throw TooLarge();
        }

        ReadOnlyMemory<byte> trimmed = data[(data.Span.StartsWith(Encoding.UTF8.Preamble) ? 3 : 0)..].TrimStart(" \t\r\n"u8);
        return IsBencode(trimmed.Span) ? trimmed : data;
    }

    /// <summary>Whether the data starts as a dictionary with a key does, which no link and no hash does.</summary>
    public static bool IsBencode(ReadOnlySpan<byte> data) =>
        data is [(byte)'d', >= (byte)'0' and <= (byte)'9', .. var rest] && rest.TrimStart("0123456789"u8) is [(byte)':', ..];

    public static RawDictionary Open(ReadOnlyMemory<byte> data)
    {
        if (!IsBencode(data.Span))
        {
            throw NotATorrent(data.Span);
        }

        try
        {
            return RawDictionary.Read(data, MetadataLimits.MaxKeys);
        }
        catch (BencodeException error)
        {
            throw new InvalidTorrentException($"The torrent is truncated or damaged. {error.Message}", error);
        }
    }

    public static bool IsWebPage(string text) =>
        text.AsSpan().TrimStart().StartsWith('<') && Mentions(text, "<!doctype html", "<html", "<head", "<body", "<form", "<script");

    public static InvalidTorrentException NotATorrent(ReadOnlySpan<byte> data) => new($"This is not a torrent: it is {Describe(data)}.");

    private static ReadOnlyMemory<byte> Decompress(ReadOnlyMemory<byte> data)
    {
        ArraySegment<byte> packed = MemoryMarshal.TryGetArray(data, out ArraySegment<byte> array) ? array : data.ToArray();
        using var gzip = new GZipStream(new MemoryStream(packed.Array!, packed.Offset, packed.Count), CompressionMode.Decompress);
        try
        {
            return TorrentBuffer.Read(gzip);
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new InvalidTorrentException("This is not a torrent: it is a damaged gzip file.", error);
        }
    }

    private static string Describe(ReadOnlySpan<byte> data)
    {
        string text = SavedText.Decode(data[..Math.Min(data.Length, SniffLength)]).Trim();
        return data switch
        {
            _ when text.Length == 0 => "empty",
            _ when text[0] == 'd' && text.Length < InfoHash.Length && text[1..].All(char.IsAsciiDigit) => "truncated after its first bytes",
            _ when !data.ContainsAnyExcept((byte)0) => "all zero bytes",
            [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive",
            _ when data.StartsWith("Rar!"u8) => "a RAR archive",
            _ when data.StartsWith("%PDF"u8) => "a PDF document",
            _ when IsWebPage(text) && Mentions(text, "password", "login", "log in", "sign in") => "a web page (HTML) that asks for a login",
            _ when IsWebPage(text) => "a web page (HTML), perhaps a login or error page",
            _ when text.StartsWith("d8:announce", StringComparison.Ordinal) => "a torrent that a text editor has saved again and ruined",
            _ when !SavedText.IsText(text) => "some other binary file",
            _ when text.StartsWith("magnet:", StringComparison.OrdinalIgnoreCase) => "a magnet link",
            _ when Mentions(text, "<?xml", "<rss") => "an XML document",
            _ when text[0] == '<' => "a web page (HTML), perhaps a login or error page",
            _ when text[0] == '{' => $"JSON that starts {SavedText.Quote(text)}",
            _ => $"text that starts {SavedText.Quote(text)}",
        };
    }

    private static bool Mentions(string text, params string[] words) =>
        words.Any(word => text.Contains(word, StringComparison.OrdinalIgnoreCase));
}
