namespace Spate.Server.Downloads.Transfers;

/// <summary>
/// Whoever deletes a download but keeps its files leaves a mark in the torrent's folder. Someone else who has the same torrent, then
/// or later, has the same folder, and must not take those files along.
/// </summary>
internal static class KeptFiles
{
    private const string Prefix = ".kept-by-";

    public static void Keep(string directory, Guid owner)
    {
        if (Directory.Exists(directory))
        {
            File.WriteAllBytes(MarkOf(directory, owner), []);
        }
    }

    public static void GiveUp(string directory, Guid owner)
    {
        if (File.Exists(MarkOf(directory, owner)))
        {
            File.Delete(MarkOf(directory, owner));
        }
    }

    /// <summary>A mark is empty, so a torrent that is named like one cannot pin data to the disk.</summary>
    public static bool AreIn(string directory) =>
        Directory.Exists(directory) && new DirectoryInfo(directory).EnumerateFiles($"{Prefix}*").Any(mark => mark.Length == 0);

    private static string MarkOf(string directory, Guid owner) => Path.Combine(directory, $"{Prefix}{owner:N}");
}
