using Spate.Bencode;
using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>Reads the files of a v2 torrent (BEP 52), each of which starts a piece. A file is an entry whose first key is empty.</summary>
internal sealed class FileTreeReader(FileTableBuilder table, int pieceLength)
{
    public void Read(ReadOnlySpan<byte> tree, RawName name)
    {
        BencodeReader reader = RawDictionary.ReaderOn(tree);
        reader.Read();
        ReadFolder(ref reader, IsLoneFile(reader) ? -1 : table.Folder(-1, name), depth: 1);
    }

    // A lone file at the top of the tree is a single-file torrent, and lies in no folder. The reader is a copy, to look ahead with.
    private static bool IsLoneFile(BencodeReader reader)
    {
        if (reader.TokenType != BencodeTokenType.Key || !TryEnter(ref reader) || !reader.ValueEquals(""u8))
        {
            return false;
        }

        reader.Skip();
        SkipOtherKeys(ref reader);
        return reader.Read() && reader.TokenType == BencodeTokenType.EndDictionary;
    }

    /// <summary>Moves from a key to the first token inside its dictionary.</summary>
    private static bool TryEnter(ref BencodeReader reader) =>
        reader.Read() && reader.TokenType == BencodeTokenType.StartDictionary && reader.Read();

    private static void SkipOtherKeys(ref BencodeReader reader)
    {
        while (reader.Read() && reader.TokenType == BencodeTokenType.Key)
        {
            reader.Skip();
        }
    }

    /// <summary>Reads from a folder's first key to its end.</summary>
    private void ReadFolder(ref BencodeReader reader, int folder, int depth)
    {
        if (depth > MetadataLimits.MaxPathDepth)
        {
            throw FileTableBuilder.TooDeep();
        }

        for (; reader.TokenType == BencodeTokenType.Key; reader.Read())
        {
            RawName name = table.NameOf(reader.ValueSpan, isUtf8: true);
            if (name.Length == 0 || !TryEnter(ref reader))
            {
                throw new InvalidTorrentException("The torrent's file tree has an entry that is neither a file nor a folder.");
            }

            if (reader.ValueEquals(""u8))
            {
                reader.Read();
                AddFile(new FileFields(ref reader), folder, name);
                SkipOtherKeys(ref reader);
            }
            else if (reader.TokenType == BencodeTokenType.Key)
            {
                ReadFolder(ref reader, table.Folder(folder, name), depth + 1);
            }
            else
            {
                table.AddEmptyFolder(table.Folder(folder, name));
            }
        }
    }

    private void AddFile(in FileFields fields, int folder, RawName name)
    {
        if (fields.IsLink)
        {
            table.Skip(0);
            return;
        }

        long length = fields.Length;
        if (length > 0 && fields.Root.Length != Merkle.HashSize)
        {
            throw new InvalidTorrentException("A file in the v2 torrent has no valid pieces root.");
        }

        table.AddFile(folder, name, length, fields.IsExecutable, length > 0 ? table.StartOf(fields.Root) : 0);
        if (length % pieceLength is > 0 and long tail)
        {
            table.Skip(pieceLength - tail);
        }
    }
}
