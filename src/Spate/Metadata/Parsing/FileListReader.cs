using Spate.Bencode;
using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>Reads the files of a v1 torrent (BEP 3 and 47).</summary>
internal static class FileListReader
{
    public static void Read(RawDictionary info, RawName name, FileTableBuilder table)
    {
        ReadOnlySpan<byte> list = info["files"u8];
        bool isSingleFile = list is not [(byte)'l', ..] || (list.SequenceEqual("le"u8) && info.Has("length"u8));
        BencodeReader reader = RawDictionary.ReaderOn(isSingleFile ? info.Bytes.Span : list);
        if (isSingleFile)
        {
            var single = new FileFields(ref reader);
            table.AddFile(-1, name, single.Length, single.IsExecutable);
            return;
        }

        int top = table.Folder(-1, name);
        while (reader.Read() && reader.TokenType != BencodeTokenType.EndList)
        {
            var fields = new FileFields(ref reader);
            if (fields.IsPadding || fields.IsLink)
            {
                table.Skip(fields.Length);
            }
            else
            {
                Add(fields, top, table);
            }
        }
    }

    private static void Add(in FileFields fields, int folder, FileTableBuilder table)
    {
        ReadOnlySpan<byte> name = FollowPath(fields, ref folder, table);
        if (name.StartsWith("_____padding_file_"u8))
        {
            table.Skip(fields.Length); // BitComet's padding, from before BEP 47
        }
        else if (name.IsEmpty && fields.Length == 0)
        {
            table.AddEmptyFolder(folder);
        }
        else
        {
            table.AddFile(folder, table.NameOf(name, fields.IsUtf8), fields.Length, fields.IsExecutable);
        }
    }

    /// <summary>Moves down to the file's folder, and gives the last segment. Some makers write a single segment as plain text.</summary>
    private static ReadOnlySpan<byte> FollowPath(scoped in FileFields fields, scoped ref int folder, FileTableBuilder table)
    {
        ReadOnlySpan<byte> last = [];
        int depth = 0;
        var path = new BencodeReader(fields.Path);
        while (!fields.Path.IsEmpty && path.Read())
        {
            if (path.TokenType == BencodeTokenType.String)
            {
                if (++depth > MetadataLimits.MaxPathDepth)
                {
                    throw FileTableBuilder.TooDeep();
                }

                folder = depth > 1 ? table.Folder(folder, table.NameOf(last, fields.IsUtf8)) : folder;
                last = path.ValueSpan;
            }
            else if (path.CurrentDepth > 0)
            {
                throw new InvalidTorrentException("A file's path in the torrent is not text.");
            }
        }

        return depth > 0 ? last : throw new InvalidTorrentException("A file in the torrent has no valid path.");
    }
}
