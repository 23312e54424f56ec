namespace Spate.Testing;

/// <summary>A folder that lasts as long as one test.</summary>
/// <param name="parent">Where, if not in the temporary folder.</param>
public sealed class TempFolder(string parent = null) : IDisposable
{
    public string Root { get; } = (parent is null
        ? Directory.CreateTempSubdirectory("spate-test-")
        : Directory.CreateDirectory(Path.Join(parent, $"spate-test-{Guid.NewGuid():N}"))).FullName;

    public string this[string relativePath] => Path.Combine(Root, relativePath);

    /// <summary>Writes a file, with the folders above it, and returns its full path.</summary>
    public string Write(string relativePath, byte[] content)
    {
        string path = this[relativePath];
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        File.WriteAllBytes(path, content);
        return path;
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
