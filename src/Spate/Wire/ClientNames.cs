using System.Text;

namespace Spate.Wire;

/// <summary>What peers call their programs, and what we call ours.</summary>
internal static class ClientNames
{
    public const string Ours = "Spate 0.1.0";

    private const int MaxLength = 60;

    public static byte[] NewPeerId(Random random) =>
        [.. "-Sp0100-"u8, .. random.GetItems("0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"u8, 12)];

    /// <summary>For a peer that gives no name: the code in an id such as <c>-TR4060-</c> (BEP 20).</summary>
    public static string FromPeerId(ReadOnlySpan<byte> id) => id is [(byte)'-', _, _, _, _, _, _, (byte)'-', ..] ? Readable(id[1..7]) : "";

    public static string Readable(ReadOnlySpan<byte> name) =>
        string.Concat(Encoding.UTF8.GetString(name[..Math.Min(name.Length, MaxLength)]).Where(letter => !char.IsControl(letter)));
}
