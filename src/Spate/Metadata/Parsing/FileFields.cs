using System.Text.Unicode;
using Spate.Bencode;

namespace Spate.Metadata.Parsing;

/// <summary>The dictionary that describes one file, read in one pass. Of repeated keys, the first counts.</summary>
internal readonly ref struct FileFields
{
    private readonly BencodeElement _length;
    private readonly ReadOnlySpan<byte> _attributes;

    public FileFields(BencodeElement file)
    {
        BencodeElement attributes = default, path = default, utf8Path = default;
        foreach (BencodeProperty field in file.EnumerateDictionary())
        {
            ReadOnlySpan<byte> key = field.Key;
            Take(key, "length"u8, field, ref _length);
            Take(key, "path"u8, field, ref path);
            Take(key, "path.utf-8"u8, field, ref utf8Path);
            Take(key, "attr"u8, field, ref attributes);
        }

        attributes.TryGetBytes(out _attributes);
        IsUtf8 = utf8Path.Exists && IsUtf8Path(utf8Path);
        Path = IsUtf8 ? utf8Path : path;
    }

    public BencodeElement Path { get; }

    public bool IsUtf8 { get; }

    public bool IsPadding => _attributes.Contains((byte)'p');

    public bool IsExecutable => _attributes.Contains((byte)'x');

    /// <summary>A symbolic link has no data, and is never made: it could lead later writes out of the torrent's folder.</summary>
    public bool IsLink => _attributes.Contains((byte)'l');

    public long Length =>
        IsLink ? 0
        : _length.TryGetInt64(out long length) && length >= 0 ? length
        : throw new InvalidTorrentException("A file in the torrent has no valid length.");

    private static void Take(ReadOnlySpan<byte> key, ReadOnlySpan<byte> wanted, BencodeProperty field, scoped ref BencodeElement value)
    {
        if (key.SequenceEqual(wanted) && !value.Exists)
        {
            value = field.Value;
        }
    }

    private static bool IsUtf8Path(BencodeElement path)
    {
        bool hasText = false;
        foreach (BencodeElement segment in path.EnumerateList())
        {
            if (!segment.TryGetBytes(out ReadOnlySpan<byte> bytes) || !Utf8.IsValid(bytes))
            {
                return false;
            }

            hasText |= !bytes.IsEmpty;
        }

        return hasText;
    }
}
