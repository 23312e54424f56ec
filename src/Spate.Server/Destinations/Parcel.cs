using Spate.Metadata;
using Spate.Server.Archives;

namespace Spate.Server.Destinations;

/// <summary>One file to send.</summary>
public sealed class Parcel
{
    private readonly Func<Stream> _open;

    private Parcel(string path, long length, Func<Stream> open) => (Path, Length, _open) = (path, length, open);

    /// <summary>Its path at the destination, with <c>/</c>.</summary>
    public string Path { get; }

    /// <summary>Its exact size.</summary>
    public long Length { get; }

    /// <summary>Where it is on the disk, unless it exists only as it is read.</summary>
    internal string? Location { get; private init; }

    /// <summary>The file at <paramref name="location"/> on the disk.</summary>
    /// <exception cref="ArgumentException">The path would lead out of the destination.</exception>
    public static Parcel FromFile(string path, string location, long length) =>
        path.Split('/', System.IO.Path.DirectorySeparatorChar).Any(name => name is "" or "." or "..")
            ? throw new ArgumentException($"'{path}' is not a plain relative path.", nameof(path))
            : new(path, length, ZipEntry.FromFile(path, location, length).Open) { Location = location };

    /// <summary>One zip of the files, made as it is sent. The same files and time always give the same bytes.</summary>
    public static Parcel Zip(string name, IEnumerable<Parcel> files, DateTimeOffset modified)
    {
        ZipEntry[] entries = [.. files.Select(file => new ZipEntry(file.Path, file.Length, file.Open))];
        using var zip = new ZipStream(entries, modified);
        return new Parcel(ZipName(name), zip.Length, () => new ZipStream(entries, modified));
    }

    internal static string ZipName(string name) => FileNames.MakeSafe($"{name}.zip");

    /// <summary>A seekable stream of its bytes.</summary>
    internal Stream Open()
    {
        Stream? content = Location is null || File.Exists(Location) ? _open() : null;
        if (content?.Length != Length)
        {
            content?.Dispose();
            throw new DestinationException($"'{Path}' is gone from the disk, or has changed. A recheck fetches it again.");
        }

        return content;
    }

    /// <summary>Its path, and then the paths to try if another file has that: <c>name (2).ext</c> and so on.</summary>
    internal IEnumerable<string> Names()
    {
        yield return Path;
        string extension = System.IO.Path.GetExtension(Path);
        for (int number = 2; number <= DestinationLimits.Namesakes; number++)
        {
            yield return $"{Path[..^extension.Length]} ({number}){extension}";
        }
    }

    internal DestinationException NoFreeName() => new($"The destination has {DestinationLimits.Namesakes} other files called '{Path}'.");
}
