namespace Spate.Server.Archives;

/// <summary>A file for a zip.</summary>
/// <param name="Path">Its path in the zip, with <c>/</c>.</param>
/// <param name="Length">Its exact size.</param>
/// <param name="Open">Opens a seekable stream of its bytes. It may be called more than once.</param>
internal sealed record ZipEntry(string Path, long Length, Func<Stream> Open)
{
    /// <summary>What is known of its checksum. Zips that share this need not read the file again to resume.</summary>
    public RunningCrc Crc { get; init; } = new();

    /// <summary>An entry for the file at <paramref name="location"/> on the disk.</summary>
    public static ZipEntry FromFile(string path, string location, long length) =>
        new(path, length, () =>
            new FileStream(location, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0));

    public IOException CutShort() => new($"'{Path}' is shorter than its {Length} bytes.");
}
