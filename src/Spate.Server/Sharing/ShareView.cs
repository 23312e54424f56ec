namespace Spate.Server.Sharing;

/// <summary>A link that works without an account.</summary>
/// <param name="Id">Its id.</param>
/// <param name="DownloadId">The download that it leads into.</param>
/// <param name="Name">The name of what it shares.</param>
/// <param name="File">The index of the one file that it shares.</param>
/// <param name="Folder">The folder that it shares. With neither a file nor a folder, it shares the whole download.</param>
/// <param name="IsForPlayer">Whether it was made for an outside player, and not by hand.</param>
/// <param name="CreatedAt">When it was made.</param>
/// <param name="ExpiresAt">When it stops working.</param>
/// <param name="Path">The file, or a zip of the files, relative to the app's root.</param>
/// <param name="PlaylistPath">Its video and audio as an M3U playlist, relative to the app's root.</param>
internal sealed record ShareView(
    Guid Id,
    Guid DownloadId,
    string Name,
    int? File,
    string? Folder,
    bool IsForPlayer,
    DateTimeOffset CreatedAt,
    DateTimeOffset ExpiresAt,
    string Path,
    string PlaylistPath);

/// <summary>What to share: a file by its index, a folder by its path, or with neither the whole download.</summary>
internal sealed record ShareRequest(int? File = null, string? Folder = null, double Hours = 7 * 24);
