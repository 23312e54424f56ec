using System.CommandLine;
using Spate.Cli.Terminal;
using Spate.Metadata;

namespace Spate.Cli.Commands;

internal sealed class CreateCommand : CliCommand
{
    private readonly Argument<string> _path = new("PATH") { Description = "The file or folder to make a torrent of" };
    private readonly Option<string> _output =
        Flags.Text("--output", "FILE", "Where to save it; - for standard output. Default: NAME.torrent", "-o");
    private readonly Option<string> _format =
        Flags.Text("--format", "v1|v2|hybrid", "The protocol version. Default: v1").AcceptOnlyFromAmong("v1", "v2", "hybrid");
    private readonly Option<long?> _pieceLength = Sizes.Option("--piece-length", "A power of two from 16KiB. Default: chosen by size");
    private readonly Option<string[]> _trackers = Many("--tracker", "URL", "A tracker, in a tier of its own");
    private readonly Option<string[]> _webSeeds = Many("--web-seed", "URL", "A web server that has the files");
    private readonly Option<bool> _private = new("--private") { Description = "Let peers come from its trackers only" };
    private readonly Option<string> _name = Flags.Text("--name", "NAME", "The torrent's name. Default: that of PATH");
    private readonly Option<string> _comment = Flags.Text("--comment", "TEXT", "A comment for those who open it");
    private readonly Option<string> _source = Flags.Text("--source", "TAG", "The tag that a private site asks for");
    private readonly Option<bool> _reproducible = new("--reproducible") { Description = "Leave out the date and the program's name" };
    private readonly Option<string[]> _exclude = Many("--exclude", "GLOB", "Leave out what has this name, or this path below PATH");

    public CreateCommand()
        : base(
            "create",
            "Make a .torrent of a file or folder, and print its magnet link",
            "spate create sintel.mp4 --tracker udp://tracker.example.org:6969/announce",
            "spate create photos --format hybrid --exclude \".*\" --exclude Thumbs.db -o photos.torrent",
            "spate create release.iso --piece-length 4MiB --web-seed https://example.org/ --reproducible")
    {
        Arguments.Add(_path);
        Option[] options =
            [_output, _format, _pieceLength, _trackers, _webSeeds, _private, _name, _comment, _source, _exclude, _reproducible];
        Array.ForEach(options, Options.Add);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        string path = arguments.GetRequiredValue(_path) is { Length: > 0 } given
            ? given
            : throw CommandException.BadInput("PATH is empty.");
        string root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        string output = arguments.GetValue(_output) ?? DefaultOutput(arguments.GetValue(_name) ?? Path.GetFileName(root));
        var options = new CreateOptions
        {
            Version = arguments.GetValue(_format) switch
            {
                "v2" => TorrentVersion.V2,
                "hybrid" => TorrentVersion.Hybrid,
                _ => TorrentVersion.V1,
            },
            PieceLength = arguments.GetValue(_pieceLength) is { } length ? (int)Math.Min(length, int.MaxValue) : null,
            Name = arguments.GetValue(_name),
            Trackers = Array.ConvertAll(arguments.GetValue(_trackers) ?? [], Sources.UrlOf),
            WebSeeds = Array.ConvertAll(arguments.GetValue(_webSeeds) ?? [], Sources.UrlOf),
            IsPrivate = arguments.GetValue(_private),
            Comment = arguments.GetValue(_comment),
            Source = arguments.GetValue(_source),
            Exclude = [.. arguments.GetValue(_exclude) ?? [], .. CheckOutput(output, root)],
            Reproducible = arguments.GetValue(_reproducible),
        };

        Metainfo torrent;
        using (var progress = new HashProgress("Hashing"))
        {
            torrent = await TorrentCreator.CreateAsync(path, options, progress, cancellationToken);
        }

        await TorrentOutput.SaveAsync(torrent, output, cancellationToken);
        if (output != Sources.StandardInput)
        {
            Console.WriteLine(torrent.ToMagnetLink().ToString());
        }

        return ExitCode.Success;
    }

    private static Option<string[]> Many(string name, string helpName, string description) =>
        new(name) { Description = $"{description}; repeatable", HelpName = helpName };

    private static string DefaultOutput(string name)
    {
        string output = FileNames.MakeSafe(name + ".torrent");
        return Path.Exists(output)
            ? throw CommandException.BadInput($"{output} exists already: name it with --output to replace it.")
            : output;
    }

    /// <summary>Refuses a hopeless output early, and gives the pattern that keeps an earlier one out of the torrent.</summary>
    private static string[] CheckOutput(string output, string root)
    {
        if (output == Sources.StandardInput)
        {
            return [];
        }

        string target = Path.GetFullPath(output is "" ? "." : output);
        if (Directory.Exists(target))
        {
            throw CommandException.BadInput($"'{output}' is a folder: --output takes the name of a file.");
        }

        if (!Directory.Exists(Path.GetDirectoryName(target)))
        {
            throw CommandException.BadInput($"There is no folder to save '{output}' in.");
        }

        bool isInside = target.StartsWith(root + Path.DirectorySeparatorChar, StringComparison.Ordinal);
        if (target == root || (isInside && File.Exists(target) && !target.EndsWith(".torrent", StringComparison.OrdinalIgnoreCase)))
        {
            throw CommandException.BadInput($"Saving the torrent as '{output}' would overwrite its own data.");
        }

        return isInside
            ? [string.Concat(target[root.Length..].Select(each => each == Path.DirectorySeparatorChar ? "/" : $"\\{each}"))]
            : [];
    }
}
