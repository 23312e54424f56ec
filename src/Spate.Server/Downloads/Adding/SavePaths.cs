using Spate.Metadata;
using Spate.Server.Accounts;
using Spate.Server.Disk;
using Spate.Server.Downloads.Transfers;

namespace Spate.Server.Downloads.Adding;

/// <summary>
/// Every torrent gets a folder named after its hash, so that no two collide and deleting one touches nothing else.
/// A save path puts that folder under the caller's own.
/// </summary>
internal static class SavePaths
{
    /// <summary>The caller's own folder, from the downloads folder.</summary>
    public static string HomeOf(Caller caller) => FileNames.MakeSafe(caller.Name);

    /// <summary>
    /// The folder that is to hold the torrent's folder: from the downloads folder, or whole if an admin named one elsewhere.
    /// </summary>
    public static string Resolve(Caller caller, string? savePath, string downloads)
    {
        if (string.IsNullOrWhiteSpace(savePath))
        {
            return "";
        }

        if (savePath.Length > ServerLimits.SavePathLength || savePath.Any(char.IsControl))
        {
            throw savePath.Length > ServerLimits.SavePathLength
                ? RefusedException.TooLong("The save path", ServerLimits.SavePathLength)
                : RefusedException.Invalid("The save path holds control characters.");
        }

        string home = Path.Combine(downloads, HomeOf(caller));
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(savePath.Trim(), home));
        bool isOwn = FileSystem.StaysInside(Path.GetRelativePath(home, full));
        if (!isOwn && !caller.IsAdmin)
        {
            throw RefusedException.Forbidden("The save path must be inside your own folder.");
        }

        string folder = isOwn ? Path.GetRelativePath(downloads, full) : full;
        return folder.Split(Path.DirectorySeparatorChar).Any(name => name.Length == 2 * InfoHash.Length && name.All(char.IsAsciiHexDigit))
            ? throw RefusedException.Invalid("A save path cannot lead into a torrent's own folder.")
            : folder;
    }

    /// <summary>
    /// The folder for a caller who joins a transfer, or null if the transfer's will do. Only one at the top is nobody's own.
    /// </summary>
    public static string? Beside(Transfer transfer, string wanted, Caller caller, string downloads)
    {
        string own = !IsAtTop(wanted) ? wanted : IsAtTop(transfer.Folder) ? transfer.Folder : Path.Combine(HomeOf(caller), wanted);
        return FileSystem.IsWithin(Path.Combine(downloads, own), transfer.Directory) ? null : own;
    }

    private static bool IsAtTop(string folder) => Path.GetFileName(folder) == folder;
}
