using System.Numerics;
using System.Security.Cryptography;
using System.Text.Unicode;
using Spate.Bencode;
using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>The part of a torrent that its hashes cover, checked and indexed. Edited copies of a torrent share it.</summary>
internal sealed class InfoDictionary
{
    public InfoDictionary(BencodeElement info)
    {
        byte[] bytes = info.RawBytes.ToArray();
        Version = VersionOf(info);
        bool hasV1 = Version != TorrentVersion.V2;
        bool hasV2 = Version != TorrentVersion.V1;
        int pieceLength = PieceLengthOf(info, hasV2);
        var table = new FileTableBuilder(bytes, info.RawMemory, pieceLength);
        RawName name = NameOf(info, table);
        if (hasV1)
        {
            FileListReader.Read(info, name, table);
        }

        if (hasV2)
        {
            FileTableBuilder tree = hasV1 ? new FileTableBuilder(bytes, info.RawMemory, pieceLength) : table;
            new FileTreeReader(tree, pieceLength).Read(info["file tree"u8], name);
            if (hasV1)
            {
                table.TakeRootsFrom(tree);
            }
        }

        (Files, Layout) = table.Build(paddingIsSent: hasV1);
        PieceHashes = new PieceHashes(Layout, Files, hasV1 ? V1HashesOf(info["pieces"u8], table) : default, hasV2);
        Hashes = new InfoHashes(hasV1 ? new InfoHash(SHA1.HashData(bytes)) : null, hasV2 ? new InfoHashV2(SHA256.HashData(bytes)) : null);
        IsPrivate = info.TryGetInt64("private"u8, out long flag) ? flag != 0 : info["private"u8].ValueEquals("1"u8);
        Source = info.TryGetString("source"u8, out string? source) ? source : null;
        for (int file = 0; file < Layout.FileCount; file++)
        {
            Length += Layout.ExtentOf(file).Length;
        }
    }

    public TorrentVersion Version { get; }

    public InfoHashes Hashes { get; }

    public FileTable Files { get; }

    public PieceLayout Layout { get; }

    public PieceHashes PieceHashes { get; }

    public long Length { get; }

    public bool IsPrivate { get; }

    public string? Source { get; }

    /// <summary>Takes a .torrent's <c>piece layers</c>. Those that it lacks can still come from peers.</summary>
    public void AddLayers(BencodeElement layers)
    {
        foreach (BencodeProperty layer in layers.EnumerateDictionary())
        {
            int file = Files.IndexOfRoot(layer.Key);
            bool isNeeded = file >= 0 && !PieceHashes.HasLayer(file);
            if (isNeeded && layer.Value.TryGetBytes(out ReadOnlySpan<byte> hashes) && !hashes.IsEmpty
                && !PieceHashes.TryAddLayer(file, hashes))
            {
                throw new InvalidTorrentException("The torrent is damaged: a piece layer does not match its file's root.");
            }
        }
    }

    private static TorrentVersion VersionOf(BencodeElement info)
    {
        bool hasPieces = info["pieces"u8].Exists;
        long version = info.TryGetInt64("meta version"u8, out long declared) ? declared : 1;
        return version switch
        {
            > 2 => throw new InvalidTorrentException($"The torrent has meta version {version}; only 1 and 2 are known."),
            2 when !info.TryGetDictionary("file tree"u8, out _) => throw new InvalidTorrentException("The v2 torrent has no file tree."),
            2 => hasPieces ? TorrentVersion.Hybrid : TorrentVersion.V2,
            _ when hasPieces => TorrentVersion.V1,
            _ when info["root hash"u8].Exists => throw new InvalidTorrentException("Merkle torrents (BEP 30) are not supported."),
            _ => throw new InvalidTorrentException("The torrent has no piece hashes."),
        };
    }

    private static int PieceLengthOf(BencodeElement info, bool hasV2)
    {
        if (!info.TryGetInt64("piece length"u8, out long length) || length <= 0)
        {
            throw new InvalidTorrentException("The torrent has no valid piece length.");
        }

        if (length > MetadataLimits.MaxPieceLength)
        {
            throw InvalidTorrentException.OverLimit($"The torrent's piece length ({length})", MetadataLimits.MaxPieceLength >> 20, "MiB");
        }

        return !hasV2 || (length >= Merkle.BlockSize && BitOperations.IsPow2(length))
            ? (int)length
            : throw new InvalidTorrentException($"A v2 torrent's piece length must be a power of two from 16 KiB up, not {length}.");
    }

    private static RawName NameOf(BencodeElement info, FileTableBuilder table)
    {
        bool isUtf8 = info.TryGetBytes("name.utf-8"u8, out ReadOnlySpan<byte> bytes) && !bytes.IsEmpty && Utf8.IsValid(bytes);
        BencodeElement name = isUtf8 ? info["name.utf-8"u8] : info["name"u8];
        return name.ValueKind == BencodeValueKind.String ? table.NameOf(name, isUtf8) : default;
    }

    private ReadOnlyMemory<byte> V1HashesOf(BencodeElement pieces, FileTableBuilder table)
    {
        pieces.TryGetBytes(out ReadOnlySpan<byte> hashes);
        int needed = Layout.PieceCount * PieceHashes.V1Size;
        return hashes.Length == needed
            ? Files.Info.AsMemory(table.StartOf(hashes), needed)
            : throw new InvalidTorrentException($"The torrent has {hashes.Length} bytes of piece hashes, but its files need {needed}.");
    }
}
