using Spate.Bencode;
using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>Reads the files of a v2 torrent (BEP 52), each of which starts a piece.</summary>
internal sealed class FileTreeReader(FileTableBuilder table, int pieceLength)
{
    public void Read(BencodeElement tree, RawName name)
    {
        // A lone file at the top of the tree is a single-file torrent, and lies in no folder.
        bool isSingleFile = tree.GetCount() == 1 && tree.EnumerateDictionary().First().Value[""u8].Exists;
        ReadFolder(tree, isSingleFile ? -1 : table.Folder(-1, name), depth: 1);
    }

    private void ReadFolder(BencodeElement entries, int folder, int depth)
    {
        if (depth > MetadataLimits.MaxPathDepth)
        {
            throw InvalidTorrentException.OverLimit("A path in the torrent", MetadataLimits.MaxPathDepth, "levels");
        }

        foreach (BencodeProperty entry in entries.EnumerateDictionary())
        {
            RawName name = table.NameOf(entry.Key, isUtf8: true);
            if (name.Length == 0 || entry.Value.ValueKind != BencodeValueKind.Dictionary)
            {
                throw new InvalidTorrentException("The torrent's file tree has an entry that is neither a file nor a folder.");
            }

            if (entry.Value.TryGetProperty(""u8, out BencodeElement file))
            {
                ReadFile(file, folder, name);
            }
            else if (entry.Value.EnumerateDictionary().MoveNext())
            {
                ReadFolder(entry.Value, table.Folder(folder, name), depth + 1);
            }
            else
            {
                table.AddEmptyFolder(table.Folder(folder, name));
            }
        }
    }

    private void ReadFile(BencodeElement file, int folder, RawName name)
    {
        var fields = new FileFields(file);
        if (fields.IsLink)
        {
            table.Skip(0);
            return;
        }

        long length = fields.Length;
        file.TryGetBytes("pieces root"u8, out ReadOnlySpan<byte> root);
        if (length > 0 && root.Length != Merkle.HashSize)
        {
            throw new InvalidTorrentException("A file in the v2 torrent has no valid pieces root.");
        }

        table.AddFile(folder, name, length, fields.IsExecutable, length > 0 ? table.StartOf(root) : 0);
        if (length % pieceLength is > 0 and long tail)
        {
            table.Skip(pieceLength - tail);
        }
    }
}
