using System.Net;
using System.Text;
using Spate.Bencode;
using Spate.Metadata.Links;
using Spate.Metadata.Naming;
using Spate.Metadata.Parsing;

namespace Spate.Metadata;

/// <summary>What a .torrent file says: v1, v2 or hybrid. Thread-safe; the <c>With…</c> methods give edited copies.</summary>
public sealed class Metainfo
{
    private readonly InfoDictionary _info;
    private readonly Envelope _envelope;
    private readonly Encoding? _encoding;

    private Metainfo(InfoDictionary info, Envelope envelope, Encoding? encoding)
    {
        _info = info;
        _envelope = envelope;
        _encoding = encoding;
        Name = SafeTree.NameOf(info.Files, info.Hashes, encoding, NameRules.Local);
    }

    /// <summary>The name of the torrent's folder, or of its only file. It is safe to save under.</summary>
    public string Name { get; }

    /// <summary>The hashes of <see cref="InfoBytes"/>.</summary>
    public InfoHashes Hashes => _info.Hashes;

    /// <summary>Which protocol the torrent is made for.</summary>
    public TorrentVersion Version => _info.Version;

    /// <summary>The size of all files together, without padding.</summary>
    public long Length => _info.Length;

    /// <summary>The size of a whole piece.</summary>
    public int PieceLength => Layout.PieceLength;

    /// <summary>The number of pieces.</summary>
    public int PieceCount => Layout.PieceCount;

    /// <summary>Whether peers may come from the torrent's trackers only (BEP 27).</summary>
    public bool IsPrivate => _info.IsPrivate;

    /// <summary>The tag by which a site makes its copy's hash its own.</summary>
    public string? Source => _info.Source;

    /// <summary>The files in the torrent's order, without padding and symbolic links.</summary>
    public IReadOnlyList<MetainfoFile> Files => Tree.Files;

    /// <summary>The trackers in tiers (BEP 12). <see cref="Uri.OriginalString"/> has each as it was written.</summary>
    public IReadOnlyList<IReadOnlyList<Uri>> Trackers => Fields.Trackers;

    /// <summary>Web servers that have the files (BEP 19).</summary>
    public IReadOnlyList<Uri> WebSeeds => Fields.WebSeeds;

    /// <summary>Web servers that give out pieces (BEP 17).</summary>
    public IReadOnlyList<Uri> HttpSeeds => Fields.HttpSeeds;

    /// <summary>DHT nodes that the torrent's maker suggests (BEP 5).</summary>
    public IReadOnlyList<EndPoint> DhtNodes => Fields.DhtNodes;

    /// <summary>The maker's comment.</summary>
    public string? Comment => Fields.Comment;

    /// <summary>The program that made the torrent.</summary>
    public string? CreatedBy => Fields.CreatedBy;

    /// <summary>When the torrent was made, if it says so and the date makes sense.</summary>
    public DateTimeOffset? CreationDate => Fields.CreationDate;

    /// <summary>The info dictionary exactly as it was read.</summary>
    public ReadOnlyMemory<byte> InfoBytes => _info.Files.Info;

    internal PieceLayout Layout => _info.Layout;

    internal PieceHashes PieceHashes => _info.PieceHashes;

    internal bool IsSingleFile => _info.Files.IsSingleFile;

    /// <summary>Safe paths from the torrent's name down.</summary>
    internal IReadOnlyList<string> EmptyFolders =>
        _info.Files.EmptyFolders.Length == 0 ? [] : [.. Tree.EmptyFolders.Select(each => each.Path)];

    // Both are made on first use, so that an idle torrent holds little more than its bytes.
    private SafeTree Tree => field ?? Interlocked.CompareExchange(ref field, NameFiles(NameRules.Local), null) ?? field;

    private EnvelopeFields Fields => field ??= new EnvelopeFields(_envelope, _encoding);

    /// <summary>Reads a .torrent file's content, which may be compressed with gzip. The bytes are not kept.</summary>
    /// <exception cref="InvalidTorrentException">It is no torrent, is damaged, or is over a limit.</exception>
    public static Metainfo Parse(ReadOnlyMemory<byte> bytes)
    {
        RawDictionary root = TorrentBytes.Open(TorrentBytes.Unwrap(bytes));
        if (root.Info is not { } dictionary)
        {
            throw new InvalidTorrentException(root.TextOf("failure reason"u8) is { } reason
                ? $"This is not a torrent: it is a tracker's refusal, {SavedText.Quote(reason)}."
                : "This is not a torrent: it is bencode without an info dictionary.");
        }

        var info = new InfoDictionary(dictionary);
        info.AddLayers(root["piece layers"u8]);
        return new Metainfo(info, Envelope.Of(root), CodePages.DeclaredIn(root) ?? CodePages.DeclaredIn(dictionary));
    }

    /// <summary>A link with the torrent's hashes, name, size, trackers and web seeds.</summary>
    public MagnetLink ToMagnetLink() => new(Hashes)
    {
        Name = Name,
        Length = Length,
        Trackers = [.. Trackers.SelectMany(tier => tier)],
        WebSeeds = WebSeeds,
    };

    /// <summary>A .torrent file, with the original info dictionary, every unknown key, and the v2 piece layers known by now.</summary>
    public byte[] ToBytes() => _envelope.Wrap(InfoBytes, PieceHashes.HasV2 ? Envelope.Encode(WriteLayers) : null);

    /// <summary>A copy with these tiers of trackers instead of its own. The hashes stay the same.</summary>
    /// <exception cref="ArgumentException">One of them is no tracker's URL.</exception>
    public Metainfo WithTrackers(IEnumerable<IEnumerable<Uri>> tiers)
    {
        ArgumentNullException.ThrowIfNull(tiers);
        return With(_envelope.WithTrackers(tiers.Select(tier => Urls.Require(tier, Urls.Tracker, "a tracker's URL"))));
    }

    /// <summary>A copy with these web seeds (BEP 19) instead of its own. The hashes stay the same.</summary>
    /// <exception cref="ArgumentException">One of them is no HTTP or HTTPS URL.</exception>
    public Metainfo WithWebSeeds(IEnumerable<Uri> urls) => With(_envelope.WithUrls("url-list"u8, Urls.RequireWeb(urls)));

    /// <summary>A copy with these HTTP seeds (BEP 17) instead of its own. The hashes stay the same.</summary>
    /// <exception cref="ArgumentException">One of them is no HTTP or HTTPS URL.</exception>
    public Metainfo WithHttpSeeds(IEnumerable<Uri> urls) => With(_envelope.WithUrls("httpseeds"u8, Urls.RequireWeb(urls)));

    /// <summary>A copy with this comment, or with none. The hashes stay the same.</summary>
    public Metainfo WithComment(string? comment) => With(_envelope.WithText("comment"u8, comment).With("comment.utf-8"u8, null));

    /// <summary>The torrent's name.</summary>
    public override string ToString() => Name;

    /// <summary>Reads an info dictionary that came from peers. The caller has checked its hash.</summary>
    internal static Metainfo FromInfo(ReadOnlyMemory<byte> info, MagnetLink? link)
    {
        RawDictionary dictionary = TorrentBytes.Open(info);
        Envelope envelope = link is null ? Envelope.Empty
            : Envelope.Empty.WithTrackers(link.Trackers.Select(url => new[] { url })).WithUrls("url-list"u8, [.. link.WebSeeds]);
        return dictionary.Bytes.Length == info.Length
            ? new Metainfo(new InfoDictionary(dictionary), envelope, CodePages.DeclaredIn(dictionary))
            : throw new InvalidTorrentException("The torrent's metadata has bytes after its end.");
    }

    /// <summary>A file's v2 root; empty in a v1 torrent and for an empty file.</summary>
    internal ReadOnlyMemory<byte> RootOf(int file) => _info.Files.RootOf(file);

    internal int IndexOfRoot(ReadOnlySpan<byte> root) => _info.Files.IndexOfRoot(root);

    /// <summary>The torrent's own segments from its name down, before any clean-up.</summary>
    internal IReadOnlyList<byte[]> RawPathOf(int file) => _info.Files.RawPathOf(file);

    internal SafeTree NameFiles(NameRules rules) =>
        new(_info.Files, Layout, SafeTree.NameOf(_info.Files, Hashes, _encoding, rules), _encoding, rules);

    private Metainfo With(Envelope envelope) => new(_info, envelope, _encoding);

    private void WriteLayers(ref BencodeWriter writer)
    {
        writer.WriteStartDictionary();
        PieceLayer? last = null;
        foreach (PieceLayer layer in PieceHashes.CompleteLayers.OrderBy(layer => layer.Root.ToArray(), ByteOrder.Instance))
        {
            if (last is null || !last.Root.Span.SequenceEqual(layer.Root.Span))
            {
                writer.WriteString(layer.Root.Span, layer.Hashes);
            }

            last = layer;
        }

        writer.WriteEndDictionary();
    }
}
