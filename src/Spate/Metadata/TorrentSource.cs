using Spate.Limits;
using Spate.Metadata.Links;
using Spate.Metadata.Parsing;

namespace Spate.Metadata;

/// <summary>
/// What a user gives to name a torrent. Exactly one of <see cref="Magnet"/>, <see cref="Metainfo"/>, <see cref="Url"/> and
/// <see cref="Path"/> is set. A server should refuse a <see cref="Path"/> from its users, and guard the client that fetches a URL.
/// </summary>
public sealed class TorrentSource
{
    private TorrentSource()
    {
    }

    /// <summary>A magnet link, or a bare info hash as one.</summary>
    public MagnetLink? Magnet { get; private init; }

    /// <summary>A whole torrent.</summary>
    public Metainfo? Metainfo { get; private init; }

    /// <summary>The HTTP or HTTPS address of a .torrent file.</summary>
    public Uri? Url { get; private init; }

    /// <summary>The path of a local file.</summary>
    public string? Path { get; private init; }

    /// <summary>
    /// Reads a magnet link, an info hash, a URL or a path, also as it comes out of a web page, a chat, a mail or a file manager.
    /// It touches neither disk nor network.
    /// </summary>
    /// <exception cref="InvalidTorrentException">The text is empty, holds a broken link, or holds several.</exception>
    public static TorrentSource Parse(string text)
    {
        if (LinkOrHashIn(text) is { } source)
        {
            return source;
        }

        string path = PastedText.Unwrap(text);
        return path.Length == 0 ? throw new InvalidTorrentException("The source is empty: give a magnet link, a hash, a URL or a path.")
            : LinkFinder.IsMagnet(path) ? From(MagnetReader.Read(path))
            : new TorrentSource { Path = SourceText.PathOf(path) };
    }

    /// <summary>A source for a torrent that is already read.</summary>
    public static TorrentSource From(Metainfo metainfo) =>
        new() { Metainfo = metainfo ?? throw new ArgumentNullException(nameof(metainfo)) };

    /// <summary>A source for a magnet link.</summary>
    public static TorrentSource From(MagnetLink magnet) => new() { Magnet = magnet ?? throw new ArgumentNullException(nameof(magnet)) };

    /// <summary>A source for the file at exactly this path, whatever its name looks like.</summary>
    public static TorrentSource FromFile(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new TorrentSource { Path = path };
    }

    /// <summary>Reads a .torrent, perhaps compressed with gzip, or text that holds one link or hash. Never gives a path.</summary>
    /// <exception cref="InvalidTorrentException">It is something else, and the message says what.</exception>
    public static TorrentSource FromBytes(ReadOnlyMemory<byte> bytes)
    {
        bytes = TorrentBytes.Unwrap(bytes);
        if (TorrentBytes.IsBencode(bytes.Span))
        {
            return From(Metainfo.Parse(bytes));
        }

        string text = bytes.Length <= MetadataLimits.MaxListLength
            ? SavedText.Decode(bytes.Span)
            : throw TorrentBytes.NotATorrent(bytes.Span);
        string? saved = SavedText.IsText(text) && !TorrentBytes.IsWebPage(text) ? SourceText.SavedIn(text) : null;
        return (saved is null ? null : LinkOrHashIn(saved)) ?? throw TorrentBytes.NotATorrent(bytes.Span);
    }

    /// <summary>Reads a stream to its end, within the limit on a torrent's size, and then does as <see cref="FromBytes"/>.</summary>
    public static async Task<TorrentSource> FromStreamAsync(Stream stream, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return FromBytes(await TorrentBuffer.ReadAsync(stream, cancellationToken).ConfigureAwait(false));
    }

    /// <summary>
    /// Parts many pasted links, or a batch file, into entries for <see cref="Parse"/>. Blank lines, <c>#</c> comments and repeats are
    /// dropped. A line that makes no sense is kept, so that it can be reported without stopping the rest.
    /// </summary>
    public static IReadOnlyList<string> SplitList(string text) => SourceText.Split(text);

    /// <summary>Like <see cref="SplitList(string)"/>, for a file as an editor saved it: UTF-8, UTF-16 or Windows-1252.</summary>
    public static IReadOnlyList<string> SplitList(ReadOnlySpan<byte> file) =>
        file.Length > MetadataLimits.MaxListLength
            ? throw InvalidTorrentException.OverLimit("The list", MetadataLimits.MaxListLength, "bytes")
        : SavedText.Decode(file) is var text && SavedText.IsText(text) ? SourceText.Split(text)
        : throw new InvalidTorrentException("This is not a list of links: it is not a text file.");

    /// <summary>Reads a stream to its end, within the limit on a list's size, and parts it as a saved list.</summary>
    public static async Task<IReadOnlyList<string>> ReadListAsync(Stream stream, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return SplitList((await TorrentBuffer.ReadAsync(stream, cancellationToken).ConfigureAwait(false)).Span);
    }

    /// <summary>Reads the file or fetches the URL, and gives a source with <see cref="Magnet"/> or <see cref="Metainfo"/>.</summary>
    /// <exception cref="InvalidTorrentException">What is there is not a torrent.</exception>
    /// <exception cref="IOException">The file is missing or cannot be read.</exception>
    /// <exception cref="HttpRequestException">The server cannot be reached, or refuses.</exception>
    public async Task<TorrentSource> ResolveAsync(HttpClient http, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(http);
        TorrentSource source = await ReadFileAsync(cancellationToken).ConfigureAwait(false);
        return source.Url is { } url ? await TorrentDownload.FetchAsync(url, http, cancellationToken).ConfigureAwait(false) : source;
    }

    /// <summary>The part of <see cref="ResolveAsync"/> that needs no network: reads the file, if this is a path.</summary>
    public async Task<TorrentSource> ReadFileAsync(CancellationToken cancellationToken = default)
    {
        if (Path is null)
        {
            return this;
        }

        using FileStream file = LocalFile.Open(Path);
        try
        {
            // Reading a plain file takes less time than parsing it, or than waking another thread to do so. A pipe may keep us waiting.
            cancellationToken.ThrowIfCancellationRequested();
            return file.CanSeek
                ? FromBytes(TorrentBuffer.Read(file))
                : await FromStreamAsync(file, cancellationToken).ConfigureAwait(false);
        }
        catch (InvalidTorrentException error)
        {
            throw new InvalidTorrentException($"{Path}: {error.Message}", error);
        }
    }

    /// <summary>The magnet link, URL or path; for a whole torrent, its magnet link.</summary>
    public override string ToString() => Path ?? Url?.OriginalString ?? (Magnet ?? Metainfo!.ToMagnetLink()).ToString();

    private static TorrentSource? LinkOrHashIn(string text)
    {
        if (SourceText.OnlyLinkIn(text) is not { } link)
        {
            return HashText.Bare(PastedText.Unwrap(PastedText.WithoutInvisibles(text))) is { } hashes ? From(new MagnetLink(hashes)) : null;
        }

        return LinkFinder.IsMagnet(link) ? From(MagnetReader.Read(link))
            : Urls.Web(link) is { } url ? new TorrentSource { Url = url }
            : link.Length > MetadataLimits.MaxUrlLength
                ? throw InvalidTorrentException.OverLimit("The URL", MetadataLimits.MaxUrlLength, "characters")
            : throw new InvalidTorrentException($"{SavedText.Quote(link)} is not a valid URL.");
    }
}
