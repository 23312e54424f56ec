using Spate.Bencode;
using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>Reads the files of a v1 torrent (BEP 3 and 47).</summary>
internal static class FileListReader
{
    public static void Read(BencodeElement info, RawName name, FileTableBuilder table)
    {
        if (!info.TryGetList("files"u8, out BencodeElement files) || (!files[0].Exists && info["length"u8].Exists))
        {
            var single = new FileFields(info);
            table.AddFile(-1, name, single.Length, single.IsExecutable);
            return;
        }

        int top = table.Folder(-1, name);
        foreach (BencodeElement file in files.EnumerateList())
        {
            var fields = new FileFields(file);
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
        // Some makers write a path of one segment as plain text.
        BencodeElement last = fields.Path.ValueKind == BencodeValueKind.String ? fields.Path : default;
        int depth = 0;
        foreach (BencodeElement segment in fields.Path.EnumerateList())
        {
            if (++depth > MetadataLimits.MaxPathDepth)
            {
                throw InvalidTorrentException.OverLimit("A path in the torrent", MetadataLimits.MaxPathDepth, "levels");
            }

            folder = last.Exists ? table.Folder(folder, table.NameOf(last, fields.IsUtf8)) : folder;
            last = segment;
        }

        if (!last.TryGetBytes(out ReadOnlySpan<byte> name))
        {
            throw new InvalidTorrentException("A file in the torrent has no valid path.");
        }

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
            table.AddFile(folder, table.NameOf(last, fields.IsUtf8), fields.Length, fields.IsExecutable);
        }
    }
}
