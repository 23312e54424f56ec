namespace Spate.Server.Hosting;

internal static class Folders
{
    /// <summary>Deletes a folder with all that is in it, if it is there.</summary>
    public static void Delete(string path)
    {
        if (Directory.Exists(path))
        {
            Directory.Delete(path, recursive: true);
        }
    }
}
