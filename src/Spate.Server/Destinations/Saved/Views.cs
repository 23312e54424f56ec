namespace Spate.Server.Destinations.Saved;

/// <summary>A destination as its owner sees it.</summary>
/// <param name="Id">Its id.</param>
/// <param name="Name">What a download calls it.</param>
/// <param name="Settings">Where it is.</param>
/// <param name="Zip">Whether it gets one zip in place of the files.</param>
/// <param name="RemoveLocal">Whether the server's copy is deleted once this one is confirmed.</param>
/// <param name="HasCredentials">Whether credentials are stored. They are never shown.</param>
public sealed record DestinationView(Guid Id, string Name, DestinationSettings Settings, bool Zip, bool RemoveLocal, bool HasCredentials);

/// <summary>What a destination holds of a download.</summary>
/// <param name="Id">Its id.</param>
/// <param name="DownloadId">The download, which may have been deleted since.</param>
/// <param name="Name">The download's name.</param>
/// <param name="Destination">The destination's name.</param>
/// <param name="Files">How many files are confirmed.</param>
/// <param name="Length">Their size.</param>
/// <param name="StartedAt">When sending began.</param>
/// <param name="CompletedAt">When all was confirmed; null until then.</param>
public sealed record CopyView(
    Guid Id, Guid DownloadId, string Name, string Destination, int Files, long Length, DateTimeOffset StartedAt,
    DateTimeOffset? CompletedAt);

/// <summary>A file or a folder of a copy.</summary>
/// <param name="Path">Its path in the copy, with <c>/</c>.</param>
/// <param name="IsFolder">Whether it is a folder.</param>
/// <param name="Length">Its size, or that of all that it holds.</param>
/// <param name="Md5">The checksum that a file was confirmed by. A hard link has none.</param>
/// <param name="Link">A link that anyone can open, where the destination has such.</param>
internal sealed record CopyEntry(string Path, bool IsFolder, long Length, string? Md5, string? Link);

/// <summary>A page of a list.</summary>
internal sealed record CopyPage<T>(IReadOnlyList<T> Items, int Total);

/// <summary>A destination to save. In a change, leaving out the credentials keeps those that are stored.</summary>
internal sealed record DestinationRequest(
    string? Name = null,
    DestinationSettings? Settings = null,
    DestinationCredentials? Credentials = null,
    bool Zip = false,
    bool RemoveLocal = false);

/// <summary>The destination's name or id; null to send it nowhere.</summary>
internal sealed record SendRequest(string? Destination = null);

internal sealed record TestResult(bool Works, string Message);
