using System.Text;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Spate.Bencode;
using Spate.Discovery.Dht;

namespace Spate.Cli.Commands.Dht;

/// <summary>What <c>dht get</c> and <c>dht put</c> share.</summary>
internal static class Items
{
    public static byte[] Salt(string? text) => Encoding.UTF8.GetBytes(text ?? "") is { Length: <= DhtItem.MaxSaltLength } salt
        ? salt
        : throw CommandException.BadInput($"--salt takes up to {DhtItem.MaxSaltLength} bytes.");

    /// <summary>The bytes of a value that is a string; null for any other.</summary>
    public static byte[]? StringIn(DhtItem item)
    {
        using var document = BencodeDocument.Parse(item.Value);
        return document.RootElement.TryGetBytes(out ReadOnlySpan<byte> bytes) ? bytes.ToArray() : null;
    }

    public static JsonObject ToJson(DhtItem item) => new()
    {
        ["target"] = item.Target.ToString(),
        ["value"] = StringIn(item) is { } text && Utf8.IsValid(text) ? Encoding.UTF8.GetString(text) : null,
        ["bencodeHex"] = Convert.ToHexStringLower(item.Value.Span),
        ["publicKey"] = item.IsSigned ? Convert.ToHexStringLower(item.PublicKey.Span) : null,
        ["salt"] = item.IsSigned ? Encoding.UTF8.GetString(item.Salt.Span) : null,
        ["seq"] = item.IsSigned ? item.Sequence : null,
        ["signature"] = item.IsSigned ? Convert.ToHexStringLower(item.Signature.Span) : null,
    };
}
