using System.CommandLine;
using Spate.Metadata;

namespace Spate.Cli;

/// <summary>The one way in which commands read a SOURCE.</summary>
internal static class Sources
{
    public const string StandardInput = "-";

    public const string Description = "A magnet link, an info hash, a .torrent's path or http(s) URL, or - for standard input";

    public static Argument<string> Argument() => new("SOURCE") { Description = Description };

    /// <summary>
    /// Gives a magnet link, a torrent or a URL; files and standard input are read here. A URL is left to the client that the source is
    /// added to, which fetches it through its proxy and interface.
    /// </summary>
    public static async Task<TorrentSource> ReadAsync(string argument, CancellationToken cancellationToken)
    {
        if (argument == StandardInput)
        {
            return await TorrentSource.FromStreamAsync(Console.OpenStandardInput(), cancellationToken).WaitAsync(cancellationToken);
        }

        try
        {
            // A file that is there wins, even if its name looks like a hash or has quotes around it.
            TorrentSource source = File.Exists(argument) ? TorrentSource.FromFile(argument) : TorrentSource.Parse(argument);
            return await source.ReadFileAsync(cancellationToken);
        }
        catch (UnauthorizedAccessException error)
        {
            throw CommandException.BadInput(error.Message);
        }
    }

    /// <summary>Gives a magnet link or a torrent, for commands that have no client.</summary>
    public static async Task<TorrentSource> ResolveAsync(
        string argument, RouteFlags route, ParseResult arguments, CancellationToken cancellationToken)
    {
        TorrentSource source = await ReadAsync(argument, cancellationToken);
        return source.Url is null ? source : await route.FetchAsync(arguments, http => source.ResolveAsync(http, cancellationToken));
    }

    /// <summary>For commands that need the whole torrent and join no swarm.</summary>
    public static async Task<Metainfo> ReadTorrentAsync(
        string argument, RouteFlags route, ParseResult arguments, CancellationToken cancellationToken) =>
        (await ResolveAsync(argument, route, arguments, cancellationToken)).Metainfo
        ?? throw CommandException.BadInput("This needs a .torrent file, not a magnet link or a hash. 'spate demagnetize' fetches one.");

    /// <summary>The entries of a batch file or of standard input, each for <see cref="ReadAsync"/>.</summary>
    public static async Task<IReadOnlyList<string>> ReadListAsync(string path, CancellationToken cancellationToken)
    {
        await using Stream list = path == StandardInput ? Console.OpenStandardInput()
            : File.Exists(path) ? File.OpenRead(path)
            : throw CommandException.BadInput($"{path}: There is no such file.");
        return await TorrentSource.ReadListAsync(list, cancellationToken).WaitAsync(cancellationToken);
    }

    /// <summary>A tracker or web seed that is to go into a torrent.</summary>
    public static Uri UrlOf(string text) => Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? url) && url.Host.Length > 0
        ? url
        : throw CommandException.BadInput($"'{text}' is not a URL such as https://example.org/announce or udp://example.org:6969.");
}
