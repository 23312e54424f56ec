namespace Spate.Storage;

/// <summary>The state of a stored file. While its stamp stays the same, what was verified of a file is not hashed again.</summary>
/// <param name="Length">The end of the data that is stored, or -1 if there is no such file.</param>
/// <param name="Version">Any value that changes with the content, such as the time of the last write.</param>
public readonly record struct FileStamp(long Length, long Version)
{
    /// <summary>The stamp of a file that does not exist.</summary>
    public static FileStamp Missing => new(-1, 0);
}
