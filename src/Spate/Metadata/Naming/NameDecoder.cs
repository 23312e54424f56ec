using System.Text;
using System.Text.Unicode;

namespace Spate.Metadata.Naming;

/// <summary>Turns a torrent's names into text: as UTF-8 where they are marked so, else in the declared encoding.</summary>
internal sealed class NameDecoder(FileTable table, Encoding? declared)
{
    // Fewer non-ASCII bytes than this can be valid UTF-8 by chance.
    private const int ConvincingBytes = 6;

    private readonly Encoding? _legacy = declared is not null && IsReallyUtf8(table) ? null : declared;

    public string Decode(RawName name)
    {
        ReadOnlySpan<byte> bytes = name.In(table.Info);
        Encoding? legacy = name.IsUtf8 ? null : _legacy;
        string text = (legacy ?? Encoding.UTF8).GetString(bytes);
        return legacy is null && Utf8.IsValid(bytes) ? text : text.Replace('\ufffd', NameRules.Undecodable);
    }

    // Some makers declare the system's code page and write UTF-8 all the same.
    private static bool IsReallyUtf8(FileTable table)
    {
        int evidence = 0;
        foreach (RawName name in table.Folders.Select(folder => folder.Name).Concat(table.Files.Select(file => file.Name)))
        {
            ReadOnlySpan<byte> bytes = name.IsUtf8 ? [] : name.In(table.Info);
            if (!Utf8.IsValid(bytes))
            {
                return false;
            }

            for (int i = 0; i < bytes.Length && evidence < ConvincingBytes; i++)
            {
                evidence += bytes[i] >> 7;
            }
        }

        return evidence >= ConvincingBytes;
    }
}
