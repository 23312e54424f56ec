using System.Numerics;
using System.Security.Cryptography;
using System.Text.Unicode;
using Spate.Bencode;
using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>The part of a torrent that its hashes cover, checked and indexed. Edited copies of a torrent share it.</summary>
internal sealed class InfoDictionary
{
    public InfoDictionary(RawDictionary info)
    {
        Version = VersionOf(info);
        bool hasV1 = Version != TorrentVersion.V2;
        bool hasV2 = Version != TorrentVersion.V1;
        int pieceLength = PieceLengthOf(info, hasV2);
        var table = new FileTableBuilder(info.Bytes, pieceLength);
        RawName name = NameOf(info, table);
        if (hasV1)
        {
            FileListReader.Read(info, name, table);
        }

        if (hasV2)
        {
            FileTableBuilder tree = hasV1 ? new FileTableBuilder(info.Bytes, pieceLength) : table;
            new FileTreeReader(tree, pieceLength).Read(info["file tree"u8], name);
            if (hasV1)
            {
                table.TakeRootsFrom(tree);
            }
        }

        (Files, Layout) = table.Build(paddingIsSent: hasV1);
        PieceHashes = new PieceHashes(Layout, Files, hasV1 ? V1HashesOf(info.BytesOf("pieces"u8), table) : default, hasV2);
        byte[] bytes = Files.Info;
        Hashes = new InfoHashes(hasV1 ? new InfoHash(SHA1.HashData(bytes)) : null, hasV2 ? new InfoHashV2(SHA256.HashData(bytes)) : null);
        IsPrivate = info.TryGetInt64("private"u8, out long flag) ? flag != 0 : info.BytesOf("private"u8).SequenceEqual("1"u8);
        Source = info.TextOf("source"u8);
        Length = table.Length;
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
    public void AddLayers(ReadOnlySpan<byte> layers)
    {
        BencodeReader reader = RawDictionary.ReaderOn(layers);
        while (layers is [(byte)'d', ..] && reader.Read() && reader.TokenType == BencodeTokenType.Key)
        {
            int file = reader.ValueSpan.Length == Merkle.HashSize ? Files.IndexOfRoot(reader.ValueSpan) : -1;
            reader.Skip();
            bool isNeeded = file >= 0 && !PieceHashes.HasLayer(file);
            if (isNeeded && reader is { TokenType: BencodeTokenType.String, ValueSpan: [_, ..] hashes }
                && !PieceHashes.TryAddLayer(file, hashes))
            {
                throw new InvalidTorrentException("The torrent is damaged: a piece layer does not match its file's root.");
            }
        }
    }

    private static TorrentVersion VersionOf(RawDictionary info)
    {
        bool hasPieces = info.Has("pieces"u8);
        long version = info.TryGetInt64("meta version"u8, out long declared) ? declared : 1;
        return version switch
        {
            > 2 => throw new InvalidTorrentException($"The torrent has meta version {version}; only 1 and 2 are known."),
            2 when info["file tree"u8] is not [(byte)'d', ..] => throw new InvalidTorrentException("The v2 torrent has no file tree."),
            2 => hasPieces ? TorrentVersion.Hybrid : TorrentVersion.V2,
            _ when hasPieces => TorrentVersion.V1,
            _ when info.Has("root hash"u8) => throw new InvalidTorrentException("Merkle torrents (BEP 30) are not supported."),
            _ => throw new InvalidTorrentException("The torrent has no piece hashes."),
        };
    }

    private static int PieceLengthOf(RawDictionary info, bool hasV2)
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

    private static RawName NameOf(RawDictionary info, FileTableBuilder table)
    {
        ReadOnlySpan<byte> utf8 = info.BytesOf("name.utf-8"u8);
        bool isUtf8 = !utf8.IsEmpty && Utf8.IsValid(utf8);
        return table.NameOf(isUtf8 ? utf8 : info.BytesOf("name"u8), isUtf8);
    }

    private ReadOnlyMemory<byte> V1HashesOf(ReadOnlySpan<byte> hashes, FileTableBuilder table)
    {
        int needed = Layout.PieceCount * PieceHashes.V1Size;
        return hashes.Length == needed
            ? Files.Info.AsMemory(table.StartOf(hashes), needed)
            : throw new InvalidTorrentException($"The torrent has {hashes.Length} bytes of piece hashes, but its files need {needed}.");
    }
}
