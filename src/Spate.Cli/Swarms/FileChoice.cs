using System.Globalization;
using System.IO.Enumeration;
using Spate.Metadata;

namespace Spate.Cli.Swarms;

/// <summary>An INDEX or GLOB argument. A glob has <c>*</c> and <c>?</c>, ignores case, and names a file or folder at any depth.</summary>
internal sealed class FileChoice(string pattern)
{
    private readonly int? _index = int.TryParse(pattern, NumberStyles.None, CultureInfo.InvariantCulture, out int index) ? index : null;
    private readonly string[] _globs = GlobsFor(pattern.Replace('\\', '/').Replace("**/", "", StringComparison.Ordinal).Trim('/'));

    public bool Matches(int index, string path) =>
        _index is { } chosen ? index == chosen : _globs.Any(glob => FileSystemName.MatchesSimpleExpression(glob, "/" + path));

    /// <summary>Refuses a pattern that chooses nothing, which is nearly always a slip.</summary>
    public void RequireMatch(Metainfo torrent)
    {
        if (!torrent.Files.Any(file => Matches(file.Index, file.Path)))
        {
            throw CommandException.BadInput(_index is null
                ? $"No file of the torrent matches '{pattern}'."
                : $"The torrent has no file {_index}; its files are 0 to {torrent.Files.Count - 1}.");
        }
    }

    private static string[] GlobsFor(string pattern) => [$"*/{pattern}", $"*/{pattern}/*"];
}
