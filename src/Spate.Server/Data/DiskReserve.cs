using System.Security.Cryptography;

namespace Spate.Server.Data;

/// <summary>A file that only holds room, so that on a full disk the database can still record a pause or a deletion.</summary>
internal sealed class DiskReserve(string path)
{
    private const int Size = 2 << 20;

    private readonly Lock _lock = new();

    /// <summary>Takes the room if it is to spare.</summary>
    public void Restore()
    {
        lock (_lock)
        {
            try
            {
                if (!File.Exists(path) && new DriveInfo(Path.GetDirectoryName(path)!).AvailableFreeSpace > 2 * Size)
                {
                    // Zeros would take no room on a file system that compresses.
                    File.WriteAllBytes(path, RandomNumberGenerator.GetBytes(Size));
                }
            }
            catch (IOException)
            {
                File.Delete(path);
            }
        }
    }

    /// <summary>Gives the room up; false if there was none.</summary>
    public bool Release()
    {
        lock (_lock)
        {
            bool held = File.Exists(path);
            File.Delete(path);
            return held;
        }
    }
}
