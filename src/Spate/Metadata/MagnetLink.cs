using System.Diagnostics.CodeAnalysis;
using System.Net;
using Spate.Metadata.Links;

namespace Spate.Metadata;

/// <summary>A magnet link (BEP 9 and 53). Two are equal if they say the same.</summary>
public sealed record MagnetLink
{
    private readonly (int First, int Last)[] _selected = [];

    /// <summary>A link with nothing but the hashes.</summary>
    public MagnetLink(InfoHashes hashes) => Hashes = hashes;

    /// <summary>The torrent's hashes (<c>xt</c>).</summary>
    public InfoHashes Hashes { get; init; }

    /// <summary>A name to show until the metadata is there (<c>dn</c>). It is any text: see <see cref="FileNames.MakeSafe"/>.</summary>
    public string? Name { get; init; }

    /// <summary>The size in bytes (<c>xl</c>).</summary>
    public long? Length { get; init; }

    /// <summary>Trackers (<c>tr</c>).</summary>
    public IReadOnlyList<Uri> Trackers { get; init; } = [];

    /// <summary>Web servers that have the files (<c>ws</c>).</summary>
    public IReadOnlyList<Uri> WebSeeds { get; init; } = [];

    /// <summary>Where the .torrent file can be fetched (<c>xs</c>).</summary>
    public IReadOnlyList<Uri> ExactSources { get; init; } = [];

    /// <summary>Where it can be fetched if all else fails (<c>as</c>).</summary>
    public IReadOnlyList<Uri> AcceptableSources { get; init; } = [];

    /// <summary>Words to search by (<c>kt</c>).</summary>
    public IReadOnlyList<string> Keywords { get; init; } = [];

    /// <summary>URLs or URNs of lists of further links (<c>mt</c>). They are not fetched.</summary>
    public IReadOnlyList<string> Manifests { get; init; } = [];

    /// <summary>Peers to try (<c>x.pe</c>), each an <see cref="IPEndPoint"/> or a <see cref="DnsEndPoint"/>.</summary>
    public IReadOnlyList<EndPoint> Peers { get; init; } = [];

    /// <summary>The files to fetch (<c>so</c>), as sorted ranges that include both ends. None means all files.</summary>
    public IReadOnlyList<(int First, int Last)> SelectedFiles
    {
        get => _selected.AsReadOnly();
        init => _selected = Merge(value);
    }

    /// <summary>Reads a link, also as it comes out of a web page, a chat or a mail.</summary>
    /// <exception cref="InvalidTorrentException">The text holds no magnet link with a BitTorrent hash, or holds several.</exception>
    public static MagnetLink Parse(string text) => SourceText.OnlyLinkIn(text) is { } link && LinkFinder.IsMagnet(link)
        ? MagnetReader.Read(link)
        : throw new InvalidTorrentException($"{SavedText.Quote(text)} is not a magnet link, which starts with magnet:?xt=urn:btih:.");

    /// <summary>Like <see cref="Parse"/>, but answers bad text with false.</summary>
    public static bool TryParse([NotNullWhen(true)] string? text, [NotNullWhen(true)] out MagnetLink? link)
    {
        try
        {
            link = text is null ? null : Parse(text);
        }
        catch (InvalidTorrentException)
        {
            link = null;
        }

        return link is not null;
    }

    /// <summary>Whether the link asks for a file; without <c>so</c>, for all. As in other clients, it counts pad files too.</summary>
    public bool Selects(MetainfoFile file)
    {
        ArgumentNullException.ThrowIfNull(file);
        return Selects(file.ListedIndex);
    }

    /// <inheritdoc/>
    public bool Equals(MagnetLink? other) => ToString() == other?.ToString();

    /// <inheritdoc/>
    public override int GetHashCode() => Hashes.GetHashCode();

    /// <summary>The link, with names and URLs escaped.</summary>
    public override string ToString()
    {
        List<string> parts = [];
        Add("xt", Hashes.V1 is { } v1 ? $"urn:btih:{v1}" : null);
        Add("xt", Hashes.V2 is { } v2 ? $"urn:btmh:{HashText.MultihashPrefix}{v2}" : null);
        Add("dn", Escape(Name ?? ""));
        Add("xl", $"{Length}");
        AddEach("tr", Trackers.Select(url => url.OriginalString));
        AddEach("ws", WebSeeds.Select(url => url.OriginalString));
        AddEach("xs", ExactSources.Select(url => url.OriginalString));
        AddEach("as", AcceptableSources.Select(url => url.OriginalString));
        Add("kt", string.Join('+', Keywords.Select(Escape)));
        AddEach("mt", Manifests);

        // libtorrent does not unescape a peer's address.
        parts.AddRange(Peers.Select(peer => "x.pe=" + PeerAddress.Format(peer).Replace("%", "%25", StringComparison.Ordinal)));
        Add("so", string.Join(',', _selected.Select(run => run.First == run.Last ? $"{run.First}" : $"{run.First}-{run.Last}")));
        return "magnet:?" + string.Join('&', parts);

        void Add(string key, string? value) => parts.AddRange(string.IsNullOrEmpty(value) ? [] : [$"{key}={value}"]);

        void AddEach(string key, IEnumerable<string> values) => parts.AddRange(values.Select(value => $"{key}={Escape(value)}"));
    }

    /// <summary>Whether the link asks for the file with this number. It counts as <see cref="MetainfoFile.ListedIndex"/> does.</summary>
    internal bool Selects(int fileIndex)
    {
        int found = _selected.AsSpan().BinarySearch((fileIndex, int.MaxValue));
        int before = found >= 0 ? found : ~found - 1;
        return _selected.Length == 0 || (before >= 0 && fileIndex <= _selected[before].Last);
    }

    // A final full stop would be taken for the end of a sentence.
    private static string Escape(string value) =>
        value.EndsWith('.') ? Uri.EscapeDataString(value[..^1]) + "%2E" : Uri.EscapeDataString(value);

    private static (int First, int Last)[] Merge(IEnumerable<(int First, int Last)> ranges)
    {
        List<(int First, int Last)> merged = [];
        foreach ((int first, int last) in ranges.Order())
        {
            if (merged.Count > 0 && first - 1 <= merged[^1].Last)
            {
                merged[^1] = (merged[^1].First, Math.Max(last, merged[^1].Last));
            }
            else
            {
                merged.Add((first, last));
            }
        }

        return [.. merged];
    }
}
