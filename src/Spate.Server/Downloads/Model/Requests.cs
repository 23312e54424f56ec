namespace Spate.Server.Downloads;

/// <summary>What to add: a <see cref="Source"/> or a <see cref="Torrent"/>.</summary>
internal sealed record AddRequest
{
    /// <summary>A magnet link, an info hash or an http(s) URL. Never a path.</summary>
    public string? Source { get; init; }

    /// <summary>The bytes of a .torrent file.</summary>
    public byte[]? Torrent { get; init; }

    /// <summary>Whether to wait in <see cref="DownloadState.Choosing"/> before anything is fetched.</summary>
    public bool ChooseFiles { get; init; }

    public bool Paused { get; init; }

    /// <summary>Whether a compressed zip is made once the files are there.</summary>
    public bool Compress { get; init; }

    public bool Sequential { get; init; }

    /// <summary>A name to show in place of the torrent's own.</summary>
    public string? Name { get; init; }

    public string? Category { get; init; }

    public IReadOnlyList<string> Tags { get; init; } = [];

    /// <summary>A folder inside the caller's own. An admin may name any.</summary>
    public string? SavePath { get; init; }

    public ShareLimits ShareLimits { get; init; } = new();

    public RateLimits RateLimits { get; init; }

    /// <summary>Where the uploading stage sends it. Only that stage gives this a meaning.</summary>
    public string? Destination { get; init; }
}

/// <summary>A file to seed. Its content is read to the end before the next file is asked for.</summary>
internal sealed record UploadedFile(string Path, Stream Content);

/// <param name="Files">One file, or several with their paths.</param>
/// <param name="Name">The torrent's name, for files that have no folder in common.</param>
/// <param name="Trackers">Trackers for the torrent to list.</param>
internal sealed record SeedRequest(IAsyncEnumerable<UploadedFile> Files, string? Name = null, IReadOnlyList<string>? Trackers = null);

internal sealed record AddResult(DownloadSnapshot Download, bool IsNew);

/// <summary>What to change. Null leaves a value as it is, and an empty text clears it.</summary>
internal sealed record DownloadEdit
{
    public string? Name { get; init; }

    public string? Category { get; init; }

    public IReadOnlyList<string>? Tags { get; init; }

    public ShareLimits? ShareLimits { get; init; }

    public RateLimits? RateLimits { get; init; }

    public bool? Sequential { get; init; }

    public bool? NeverExpires { get; init; }

    public DownloadRow ApplyTo(DownloadRow row) => row with
    {
        Title = Name is null ? row.Title : Labels.Clean(Name, "name"),
        Category = Category is null ? row.Category : Labels.Clean(Category, "category"),
        Tags = Tags is null ? row.Tags
            : Tags.Count > ServerLimits.Tags ? throw RefusedException.Invalid($"A download has at most {ServerLimits.Tags} tags.")
            : [.. Tags.Select(tag => Labels.Clean(tag, "tag")).OfType<string>().Distinct()],
        SeedRatio = ShareLimits is null ? row.SeedRatio
            : double.IsFinite(ShareLimits.Ratio ?? 0) ? ShareLimits.Ratio
            : throw RefusedException.Invalid("The ratio is not a number."),
        SeedMinutes = ShareLimits is null ? row.SeedMinutes : ShareLimits.Minutes,
        DownloadLimit = RateLimits is null ? row.DownloadLimit : Checked(RateLimits.Value.Download),
        UploadLimit = RateLimits is null ? row.UploadLimit : Checked(RateLimits.Value.Upload),
        Sequential = Sequential ?? row.Sequential,
        NeverExpires = NeverExpires ?? row.NeverExpires,
    };

    private static long? Checked(long? rate) =>
        rate < 0 ? throw RefusedException.Invalid("A speed limit cannot be negative.") : rate == 0 ? null : rate;
}

internal enum QueueMove
{
    Top,
    Up,
    Down,
    Bottom,
}

internal enum DownloadOrder
{
    Newest,
    Oldest,
    Name,
    Largest,

    /// <summary>The unfinished in their queue's order, then the rest from the newest.</summary>
    Queue,
}

internal sealed record DownloadQuery
{
    public static DownloadQuery Everything { get; } = new() { Limit = int.MaxValue };

    public int Offset { get; init; }

    public int Limit { get; init; } = 50;

    public DownloadOrder Order { get; init; }

    /// <summary>Empty for any.</summary>
    public IReadOnlyCollection<DownloadState> States { get; init; } = [];

    /// <summary>Words that the name must all hold.</summary>
    public string? Search { get; init; }

    /// <summary>Null for any, empty for none.</summary>
    public string? Category { get; init; }

    /// <summary>Null for any, empty for none.</summary>
    public string? Tag { get; init; }

    /// <summary>A v1 hash, or a v2 hash whole or cut to 40 digits.</summary>
    public string? InfoHash { get; init; }
}
