using System.Text;

namespace Spate.Server;

internal static class TextEncodings
{
    /// <summary>Text that starts with ASCII shows UTF-16 even without its mark. Null for any other.</summary>
    public static Encoding? Utf16In(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0, not 0, 0, ..] => Encoding.BigEndianUnicode,
        [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        _ => null,
    };
}
