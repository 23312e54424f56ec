namespace Spate.Storage;

/// <summary>A volume has no room left, or the user's quota on it is used up. What was written before is intact.</summary>
public sealed class DiskFullException : IOException
{
    /// <summary>Creates the exception.</summary>
    /// <param name="volume">Where the volume is mounted, or another name by which its user knows it.</param>
    /// <param name="innerException">The error of the write that failed.</param>
    public DiskFullException(string volume, Exception? innerException = null)
        : base($"There is no space left on the volume '{volume}'.", innerException) => Volume = volume;

    /// <summary>Where the full volume is mounted.</summary>
    public string Volume { get; }
}
