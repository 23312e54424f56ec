using Spate.Bencode;

namespace Spate.Wire;

internal static class ExtensionBody
{
    private static readonly BencodeReaderOptions Options = new() { MaxDepth = 10, MaxTokens = 2000, AllowMultipleValues = true };

    /// <summary>The dictionary with which an extension message starts.</summary>
    public static BencodeDocument Parse(ReadOnlySpan<byte> body)
    {
        try
        {
            return body is [(byte)'d', ..]
                ? BencodeDocument.Parse(body.ToArray(), Options)
                : throw new ProtocolException("It sent an extension message that is no dictionary.");
        }
        catch (BencodeException error)
        {
            throw new ProtocolException($"It sent a malformed extension message: {error.Message}");
        }
    }
}
