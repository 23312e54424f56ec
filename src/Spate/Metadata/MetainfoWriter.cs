using System.Globalization;
using System.Text;
using Spate.Bencode;
using Spate.Metadata.Links;
using Spate.Metadata.Parsing;

namespace Spate.Metadata;

/// <summary>A file of a torrent that is being made.</summary>
/// <param name="Path">Its segments below the torrent's name; none in a single-file torrent.</param>
/// <param name="Length">Its size.</param>
internal sealed record NewFile(IReadOnlyList<string> Path, long Length)
{
    public bool IsExecutable { get; init; }

    /// <summary>The v2 pieces root, for a file that is not empty.</summary>
    public ReadOnlyMemory<byte> Root { get; init; }

    /// <summary>The v2 hash of each piece. It is used only for a file that is longer than a piece.</summary>
    public ReadOnlyMemory<byte> PieceLayer { get; init; }
}

/// <summary>
/// Writes a torrent as libtorrent 2.0 does, so that the same files and options give the same hashes. Put the files in
/// <see cref="Order"/>, hash them where <see cref="LayoutOf"/> places them, then <see cref="Write"/>.
/// </summary>
internal sealed record MetainfoWriter(string Name, TorrentVersion Version, int PieceLength)
{
    public bool IsPrivate { get; init; }

    public string? Source { get; init; }

    public IEnumerable<IEnumerable<Uri>> Trackers { get; init; } = [];

    public IEnumerable<Uri> WebSeeds { get; init; } = [];

    public string? Comment { get; init; }

    public string? CreatedBy { get; init; }

    public DateTimeOffset? CreationDate { get; init; }

    /// <summary>Sorts by path, a segment at a time and by UTF-8 bytes. v2 and hybrid torrents need this order; v1 allows any.</summary>
    public static T[] Order<T>(IEnumerable<T> files, Func<T, IEnumerable<string>> pathOf) =>
        [.. files.OrderBy(file => Encoding.UTF8.GetBytes(string.Join('\0', pathOf(file))), ByteOrder.Instance)];

    /// <summary>Where files of these lengths lie. The v1 hashes cover <see cref="PieceLayout.SizeOf"/> bytes, padding as zeros.</summary>
    public PieceLayout LayoutOf(IReadOnlyList<long> lengths)
    {
        var extents = new FileExtent[lengths.Count];
        long end = 0;
        long dataEnd = 0;
        for (int i = 0; i < extents.Length; i++)
        {
            extents[i] = new FileExtent(lengths[i] > 0 ? end : dataEnd, lengths[i]);
            dataEnd = extents[i].End;
            end += lengths[i] + PaddingAfter(lengths[i], lengths.Count);
        }

        bool paddingIsSent = Version != TorrentVersion.V2;
        return new PieceLayout(extents, paddingIsSent ? end : dataEnd, PieceLength, paddingIsSent);
    }

    /// <param name="files">In the order in which they were hashed.</param>
    /// <param name="v1Hashes">The SHA-1 of each piece, end to end; unused for pure v2.</param>
    public Metainfo Write(IReadOnlyList<NewFile> files, ReadOnlyMemory<byte> v1Hashes)
    {
        Envelope envelope = Envelope.Empty
            .WithTrackers(Trackers.Select(tier => Urls.Require(tier, Urls.Tracker, "a tracker's URL")))
            .WithUrls("url-list"u8, Urls.RequireWeb(WebSeeds))
            .WithText("comment"u8, Comment)
            .WithText("created by"u8, CreatedBy)
            .With("creation date"u8, CreationDate is { } date ? (ref writer) => writer.WriteInteger(date.ToUnixTimeSeconds()) : null);
        byte[] info = Envelope.Encode((ref writer) => WriteInfo(ref writer, files, v1Hashes.Span));
        Metainfo torrent = Metainfo.Parse(envelope.Wrap(info, pieceLayers: null));
        for (int i = 0; Version != TorrentVersion.V1 && i < files.Count; i++)
        {
            if (!torrent.PieceHashes.HasLayer(i) && !torrent.PieceHashes.TryAddLayer(i, files[i].PieceLayer.Span))
            {
                throw new ArgumentException($"The piece layer of {torrent.Files[i].Path} does not lead to its root.", nameof(files));
            }
        }

        return torrent;
    }

    private static void WriteAttributes(ref BencodeWriter writer, NewFile file)
    {
        if (file.IsExecutable)
        {
            writer.WriteString("attr"u8, "x"u8);
        }
    }

    private static void WritePathAndEnd(ref BencodeWriter writer, IEnumerable<string> path)
    {
        writer.WriteStartList("path"u8);
        foreach (string segment in path)
        {
            writer.WriteString(segment);
        }

        writer.WriteEndList();
        writer.WriteEndDictionary();
    }

    // The last file is padded too, unless it is the only one.
    private long PaddingAfter(long length, int fileCount) =>
        Version == TorrentVersion.V1 || fileCount == 1 ? 0 : (PieceLength - (length % PieceLength)) % PieceLength;

    private void WriteInfo(ref BencodeWriter writer, IReadOnlyList<NewFile> files, ReadOnlySpan<byte> v1Hashes)
    {
        bool hasV1 = Version != TorrentVersion.V2;
        bool hasV2 = Version != TorrentVersion.V1;
        bool isSingleFile = files is [{ Path.Count: 0 }];
        writer.WriteStartDictionary();
        if (hasV1 && isSingleFile)
        {
            WriteAttributes(ref writer, files[0]);
        }

        if (hasV2)
        {
            WriteTree(ref writer, isSingleFile ? [files[0] with { Path = [Name] }] : files);
        }

        if (hasV1 && isSingleFile)
        {
            writer.WriteInteger("length"u8, files[0].Length);
        }
        else if (hasV1)
        {
            WriteList(ref writer, files);
        }

        if (hasV2)
        {
            writer.WriteInteger("meta version"u8, 2);
        }

        writer.WriteString("name"u8, Name);
        writer.WriteInteger("piece length"u8, PieceLength);
        if (hasV1)
        {
            writer.WriteString("pieces"u8, v1Hashes);
        }

        if (IsPrivate)
        {
            writer.WriteInteger("private"u8, 1);
        }

        if (!string.IsNullOrEmpty(Source))
        {
            writer.WriteString("source"u8, Source);
        }

        writer.WriteEndDictionary();
    }

    private void WriteList(ref BencodeWriter writer, IReadOnlyList<NewFile> files)
    {
        writer.WriteStartList("files"u8);
        foreach (NewFile file in files)
        {
            writer.WriteStartDictionary();
            WriteAttributes(ref writer, file);
            writer.WriteInteger("length"u8, file.Length);
            WritePathAndEnd(ref writer, file.Path);
            if (PaddingAfter(file.Length, files.Count) is > 0 and long padding)
            {
                writer.WriteStartDictionary();
                writer.WriteString("attr"u8, "p"u8);
                writer.WriteInteger("length"u8, padding);
                WritePathAndEnd(ref writer, [".pad", padding.ToString(CultureInfo.InvariantCulture)]);
            }
        }

        writer.WriteEndList();
    }

    private static void WriteTree(ref BencodeWriter writer, IReadOnlyList<NewFile> files)
    {
        writer.WriteStartDictionary("file tree"u8);
        IReadOnlyList<string> open = [];
        foreach (NewFile file in files)
        {
            int shared = open.Zip(file.Path).TakeWhile(pair => pair.First == pair.Second).Count();
            Close(ref writer, open.Count - shared);
            foreach (string segment in file.Path.Skip(shared))
            {
                writer.WriteKey(segment);
                writer.WriteStartDictionary();
            }

            writer.WriteStartDictionary(""u8);
            WriteAttributes(ref writer, file);
            writer.WriteInteger("length"u8, file.Length);
            if (file.Length > 0)
            {
                writer.WriteString("pieces root"u8, file.Root.Span);
            }

            writer.WriteEndDictionary();
            open = file.Path;
        }

        Close(ref writer, open.Count + 1);
    }

    private static void Close(ref BencodeWriter writer, int dictionaries)
    {
        for (int i = 0; i < dictionaries; i++)
        {
            writer.WriteEndDictionary();
        }
    }
}
