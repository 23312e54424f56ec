using System.Text.Unicode;
using Spate.Bencode;

namespace Spate.Metadata.Parsing;

/// <summary>The dictionary that describes one file, read in one pass. Of repeated keys, the first counts.</summary>
internal readonly ref struct FileFields
{
    private readonly long _length = -1;
    private readonly ReadOnlySpan<byte> _attributes;

    /// <summary>Reads from the value's first token to its last. A value that is no dictionary has no fields.</summary>
    public FileFields(scoped ref BencodeReader reader)
    {
        if (reader.TokenType != BencodeTokenType.StartDictionary)
        {
            reader.Skip();
            return;
        }

        Keys seen = default;
        ReadOnlySpan<byte> utf8Path = [];
        while (reader.Read() && reader.TokenType == BencodeTokenType.Key)
        {
            Keys key = KeyOf(reader.ValueSpan) & ~seen;
            seen |= key;
            ReadOnlySpan<byte> value = reader.ReadRawValue();
            switch (key)
            {
                case Keys.Length when reader.TryGetInt64(out long length):
                    _length = length;
                    break;
                case Keys.Path:
                    Path = value;
                    break;
                case Keys.Utf8Path:
                    utf8Path = value;
                    break;
                case Keys.Attributes when reader.TokenType == BencodeTokenType.String:
                    _attributes = reader.ValueSpan;
                    break;
                case Keys.Root when reader.TokenType == BencodeTokenType.String:
                    Root = reader.ValueSpan;
                    break;
            }
        }

        IsUtf8 = utf8Path is [(byte)'l', ..] && IsUtf8Path(utf8Path);
        Path = IsUtf8 ? utf8Path : Path;
    }

    [Flags]
    private enum Keys
    {
        Length = 1,
        Path = 2,
        Utf8Path = 4,
        Attributes = 8,
        Root = 16,
    }

    /// <summary>Still encoded; empty if there is none.</summary>
    public ReadOnlySpan<byte> Path { get; }

    /// <summary>The v2 pieces root.</summary>
    public ReadOnlySpan<byte> Root { get; }

    public bool IsUtf8 { get; }

    public bool IsPadding => Has('p');

    public bool IsExecutable => Has('x');

    /// <summary>A symbolic link has no data, and is never made: it could lead later writes out of the torrent's folder.</summary>
    public bool IsLink => Has('l');

    public long Length =>
        IsLink ? 0 : _length >= 0 ? _length : throw new InvalidTorrentException("A file in the torrent has no valid length.");

    private static Keys KeyOf(ReadOnlySpan<byte> key) =>
        key.SequenceEqual("length"u8) ? Keys.Length
        : key.SequenceEqual("path"u8) ? Keys.Path
        : key.SequenceEqual("path.utf-8"u8) ? Keys.Utf8Path
        : key.SequenceEqual("attr"u8) ? Keys.Attributes
        : key.SequenceEqual("pieces root"u8) ? Keys.Root
        : default;

    private static bool IsUtf8Path(ReadOnlySpan<byte> list)
    {
        bool hasText = false;
        BencodeReader path = RawDictionary.ReaderOn(list);
        while (path.Read() && path.TokenType == BencodeTokenType.String && Utf8.IsValid(path.ValueSpan))
        {
            hasText |= !path.ValueSpan.IsEmpty;
        }

        return hasText && path.TokenType == BencodeTokenType.EndList;
    }

    private bool Has(char attribute) => !_attributes.IsEmpty && _attributes.IndexOf((byte)attribute) >= 0;
}
