using System.Text.RegularExpressions;
using Spate.Server.Destinations.Gofile;

namespace Spate.Server.Destinations;

/// <summary>The kinds of place that a download can be sent to.</summary>
public enum DestinationKind
{
    /// <summary>A folder on this machine, such as a mounted share or a media library.</summary>
    Folder,

    /// <summary>Amazon S3, or a service that speaks its API.</summary>
    S3,

    /// <summary>Gofile.</summary>
    Gofile,
}

/// <summary>Where a destination is. It holds no secret.</summary>
public sealed partial record DestinationSettings
{
    /// <summary>Its kind.</summary>
    public required DestinationKind Kind { get; init; }

    /// <summary>Where in it files go: a folder's path, a prefix for S3 keys, or the id of a Gofile folder.</summary>
    public string? Folder { get; init; }

    /// <summary>The S3 bucket.</summary>
    public string? Bucket { get; init; }

    /// <summary>The bucket's region, or one of <see cref="GofileClient.Regions"/>.</summary>
    public string? Region { get; init; }

    /// <summary>The URL of the service, in place of Amazon's or Gofile's own.</summary>
    public string? Endpoint { get; init; }

    /// <summary>The settings without stray quotes and spaces, and without what their kind has no use for.</summary>
    /// <exception cref="FormatException">One is missing or wrong; the message says which.</exception>
    public DestinationSettings Checked()
    {
        (string? folder, string? region) = (Pasted.Tidy(Folder, "folder"), Pasted.Tidy(Region, "region")?.ToLowerInvariant());
        return Kind switch
        {
            DestinationKind.Folder => new() { Kind = Kind, Folder = folder },
            DestinationKind.S3 => new()
            {
                Kind = Kind,
                Folder = Prefix(folder),
                Bucket = Word(Pasted.Tidy(Bucket, "bucket") ?? throw new FormatException("Name the bucket."), "a bucket's name"),
                Region = Word(region, "a region"),
                Endpoint = Url(Endpoint),
            },
            DestinationKind.Gofile => new()
            {
                Kind = Kind,
                Folder = Word(folder?.TrimEnd('/').Split("/d/")[^1], "the id of a Gofile folder"),
                Region = region is null || GofileClient.Regions.Contains(region)
                    ? region
                    : throw new FormatException($"Gofile's regions are {string.Join(", ", GofileClient.Regions)}."),
                Endpoint = Url(Endpoint),
            },
            _ => throw new FormatException("The kind is folder, s3 or gofile."),
        };
    }

    private static string? Word(string? text, string what) =>
        text is null || WordPattern().IsMatch(text) ? text : throw new FormatException($"'{text}' is not {what}.");

    // Dots would be resolved in the URL, and lead into another bucket.
    private static string? Prefix(string? text) => text?.Split('/', StringSplitOptions.RemoveEmptyEntries) switch
    {
        null or [] => null,
        var names when names.Any(name => name is "." or "..") => throw new FormatException("A prefix cannot hold '.' or '..'."),
        var names => string.Join('/', names),
    };

    private static string? Url(string? text) => Pasted.Tidy(text, "endpoint") is not { } given ? null
        : Uri.TryCreate(given.Contains("://", StringComparison.Ordinal) ? given : $"https://{given}", UriKind.Absolute, out Uri? url)
            && url is { Scheme: "http" or "https", UserInfo: "", Query: "", Fragment: "" }
            ? url.AbsoluteUri.TrimEnd('/') + "/"
            : throw new FormatException("The endpoint is a URL such as https://s3.example.org, with no password or query in it.");

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9._-]{0,254}$")]
    private static partial Regex WordPattern();
}
