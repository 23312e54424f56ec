using System.Text;
using Spate.Metadata;

namespace Spate.Cli.Swarms;

/// <summary>Where <c>demagnetize</c> saves each .torrent: a path with <c>{name}</c> and <c>{hash}</c> in it, or a folder.</summary>
internal sealed class OutputTemplate(string text) : IDisposable
{
    public const string Default = "{name}.torrent";

    // Leaves room in a file name's 255 bytes for a hash and an extension.
    private const int LongestName = 160;

    private readonly string _path = Path.EndsInDirectorySeparator(text) || Directory.Exists(text) ? Path.Combine(text, Default) : text;
    private readonly SemaphoreSlim _turn = new(1);

    public bool IsStandardOutput => text == Sources.StandardInput;

    public bool SuitsMany => _path.Contains("{name}", StringComparison.Ordinal) || _path.Contains("{hash}", StringComparison.Ordinal);

    /// <summary>The part of the path that is the same for every torrent.</summary>
    public string Folder => Path.GetDirectoryName(_path.Split(["{name}", "{hash}"], StringSplitOptions.None)[0]) is { Length: > 0 } folder
        ? folder
        : ".";

    /// <summary>Returns the path. A torrent chooses its own name, so it is never allowed to replace another file by that.</summary>
    public async Task<string> SaveAsync(Metainfo torrent, CancellationToken cancellationToken)
    {
        await _turn.WaitAsync(cancellationToken);
        try
        {
            string name = Shortened(torrent.Name);
            string path = PathFor(torrent, name);
            if (IsTakenByAnother(path, torrent))
            {
                path = PathFor(torrent, $"{name}.{torrent.Hashes}");
            }

            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            await torrent.SaveAsync(path, cancellationToken);
            return path;
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose() => _turn.Dispose();

    private static string Shortened(string name)
    {
        int bytes = 0;
        return string.Concat(name.EnumerateRunes().TakeWhile(rune => (bytes += rune.Utf8SequenceLength) <= LongestName));
    }

    private static bool IsTakenByAnother(string path, Metainfo torrent)
    {
        try
        {
            return Path.Exists(path) && Metainfo.Parse(File.ReadAllBytes(path)).Hashes != torrent.Hashes;
        }
        catch (Exception error) when (error is FormatException or IOException or UnauthorizedAccessException)
        {
            return true;
        }
    }

    private string PathFor(Metainfo torrent, string name) =>
        Path.GetFullPath(new StringBuilder(_path).Replace("{hash}", torrent.Hashes.ToString()).Replace("{name}", name).ToString());
}
