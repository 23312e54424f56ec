using System.Collections;
using Spate.Limits;
using Spate.Metadata;
using Spate.Metadata.Links;
using Spate.Storage;

namespace Spate.Creation;

/// <summary>A torrent that lacks only its hashes. What could be wrong with the options is refused before the long work begins.</summary>
internal sealed class TorrentDraft
{
    private readonly MetainfoWriter _writer;
    private readonly NewFile[] _files;

    public TorrentDraft(string name, NewFile[] files, CreateOptions options)
    {
        if (options.Name is { } given && (given is "" or "." or ".." || given.AsSpan().ContainsAny('/', '\\', '\0')))
        {
            throw new ArgumentException($"'{given}' cannot be a torrent's name, since it is not the name of a file.");
        }

        if (options.Version is not (TorrentVersion.V1 or TorrentVersion.V2 or TorrentVersion.Hybrid))
        {
            throw new ArgumentException($"There is no torrent version {options.Version}.");
        }

        if (Array.TrueForAll(files, file => file.Length == 0))
        {
            throw new ArgumentException($"'{name}' holds no data to make a torrent of.");
        }

        long[] lengths = Array.ConvertAll(files, file => file.Length);
        int pieceLength = options.PieceLength is { } chosen ? PieceLengths.Check(chosen) : PieceLengths.Choose(lengths, options.Version);
        _files = files;
        _writer = new MetainfoWriter(options.Name ?? name, options.Version, pieceLength)
        {
            IsPrivate = options.IsPrivate,
            Source = options.Source,
            Comment = options.Comment,
            Trackers = Array.ConvertAll(Urls.Require(options.Trackers, Urls.Tracker, "a tracker's URL"), url => new[] { url }),
            WebSeeds = Urls.RequireWeb(options.WebSeeds),
            CreatedBy = options.Reproducible ? null : $"Spate {typeof(TorrentDraft).Assembly.GetName().Version?.ToString(3)}",
            CreationDate = options.Reproducible ? null : TimeProvider.System.GetUtcNow(),
        };
        Layout = _writer.LayoutOf(lengths);
        if (Layout.TotalLength / pieceLength * (V1Size + V2Size) >= MetadataLimits.MaxTorrentBytes)
        {
            throw new ArgumentException(
                $"Pieces of {pieceLength} bytes would put the torrent over the limit of {MetadataLimits.MaxTorrentBytes >> 20} MiB.");
        }
    }

    public PieceLayout Layout { get; }

    private int V1Size => _writer.Version == TorrentVersion.V2 ? 0 : PieceHashes.V1Size;

    private int V2Size => _writer.Version == TorrentVersion.V1 ? 0 : Merkle.HashSize;

    public async Task<Metainfo> HashAsync(PieceSpaceReader read, IProgress<double>? progress, CancellationToken cancellationToken)
    {
        byte[] v1Hashes = new byte[Layout.PieceCount * V1Size];
        byte[] v2Hashes = new byte[Layout.PieceCount * V2Size];
        int[] pieces = new BitArray(Layout.PieceCount, true).Indexes();
        await new PieceScanner(Layout, V1Size > 0, V2Size > 0, read).ScanAsync(pieces, (piece, v1, v2) =>
        {
            v1.CopyTo(v1Hashes.AsSpan(piece * V1Size));
            v2.CopyTo(v2Hashes.AsSpan(piece * V2Size));
        }, progress, cancellationToken).ConfigureAwait(false);

        for (int file = 0; V2Size > 0 && file < _files.Length; file++)
        {
            (int first, int count) = Layout.PiecesOf(file);
            _files[file] = WithTree(_files[file], v2Hashes.AsMemory(first * V2Size, count * V2Size));
        }

        return _writer.Write(_files, v1Hashes);
    }

    private NewFile WithTree(NewFile file, ReadOnlyMemory<byte> layer)
    {
        if (layer.Length <= Merkle.HashSize)
        {
            return file with { Root = layer };
        }

        byte[] root = new byte[Merkle.HashSize];
        Merkle.RootOfPieceLayer(layer.Span, Layout.PieceLength, root);
        return file with { Root = root, PieceLayer = layer };
    }
}
