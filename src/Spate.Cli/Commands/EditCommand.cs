using System.CommandLine;
using Spate.Metadata;

namespace Spate.Cli.Commands;

internal sealed class EditCommand : CliCommand
{
    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = ".torrent files, or - for standard input",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "Save here instead of in place; - for standard output",
        HelpName = "FILE",
    };

    private readonly Option<string[]> _addTrackers = Urls("--tracker", "Add a tracker, in a tier of its own");
    private readonly Option<string[]> _removeTrackers = Urls("--remove-tracker", "Remove a tracker, or all on a host");
    private readonly Option<bool> _clearTrackers = new("--clear-trackers") { Description = "Remove all trackers first" };
    private readonly Option<string[]> _addSeeds = Urls("--web-seed", "Add a web seed");
    private readonly Option<string[]> _removeSeeds = Urls("--remove-web-seed", "Remove a web seed, or all on a host");
    private readonly Option<bool> _clearSeeds = new("--clear-web-seeds") { Description = "Remove all web seeds first" };
    private readonly Option<string> _comment = new("--comment") { Description = "Set the comment; \"\" removes it", HelpName = "TEXT" };
    private readonly Option<string[]> _replace = new("--replace-tracker")
    {
        Description = "Replace text in every tracker's URL, such as a passkey",
        HelpName = "OLD NEW",
        Arity = new ArgumentArity(2, 2),
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly RouteFlags _route;

    public EditCommand()
        : base(
            "edit",
            "Change a torrent's trackers, web seeds or comment. Its info hash stays the same",
            "spate edit sintel.torrent --tracker udp://tracker.example.org:6969/announce",
            "spate edit sintel.torrent --clear-trackers --comment \"\" -o clean.torrent",
            "spate edit *.torrent --replace-tracker OLDPASSKEY NEWPASSKEY")
    {
        Arguments.Add(_files);
        foreach (Option option in Changes.Append(_output))
        {
            Options.Add(option);
        }

        _route = new RouteFlags(this);
    }

    private Option[] Changes => [_addTrackers, _removeTrackers, _replace, _clearTrackers, _addSeeds, _removeSeeds, _clearSeeds, _comment];

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        string[] files = arguments.GetRequiredValue(_files);
        string? output = arguments.GetValue(_output);
        if (Changes.All(option => arguments.GetResult(option) is null or { Implicit: true }))
        {
            throw CommandException.BadInput("Nothing to change: give --tracker, --web-seed, --comment or another option from --help.");
        }

        if (output is not null && files.Length > 1)
        {
            throw CommandException.BadInput("--output takes one torrent; several are edited in place.");
        }

        // All are read and edited before any is saved, so that a mistake changes nothing.
        List<(Metainfo Before, Metainfo After, string Target)> edits = [];
        foreach (string file in files)
        {
            Metainfo torrent = await Sources.ReadTorrentAsync(file, _route, arguments, cancellationToken);
            string target = output ?? (file == Sources.StandardInput || await IsTorrentFileAsync(file, cancellationToken)
                ? file
                : throw CommandException.BadInput($"{file} is not a local .torrent file: say with --output where to save it."));
            edits.Add((torrent, Edit(torrent, arguments), target));
        }

        RefuseWhatMatchesNothing([.. edits.Select(edit => edit.Before)], arguments);
        foreach ((_, Metainfo torrent, string target) in edits)
        {
            await TorrentOutput.SaveAsync(torrent, target, cancellationToken);
        }

        return ExitCode.Success;
    }

    private static Option<string[]> Urls(string name, string description) =>
        new(name) { Description = description + " (repeatable)", HelpName = "URL" };

    private static async Task<bool> IsTorrentFileAsync(string file, CancellationToken cancellationToken) =>
        File.Exists(file) && (await Sources.ReadAsync(file, cancellationToken)).Metainfo is not null;

    private static bool Matches(Uri url, string pattern) =>
        url.OriginalString == pattern || url.AbsoluteUri == pattern || url.Host.Equals(pattern, StringComparison.OrdinalIgnoreCase);

    private static Uri[] Without(IEnumerable<Uri> urls, string[] patterns) =>
        [.. urls.Where(url => !patterns.Any(each => Matches(url, each)))];

    // Only the keys that an option names are written anew.
    private Metainfo Edit(Metainfo torrent, ParseResult arguments)
    {
        (string[] added, string[] removed) = (arguments.GetValue(_addTrackers) ?? [], arguments.GetValue(_removeTrackers) ?? []);
        string[] replace = arguments.GetValue(_replace) ?? [];
        if (arguments.GetValue(_clearTrackers) || added.Length + removed.Length + replace.Length > 0)
        {
            IEnumerable<IReadOnlyList<Uri>> kept = arguments.GetValue(_clearTrackers) ? [] : torrent.Trackers;
            torrent = torrent.WithTrackers(
                [.. kept.Select(tier => Without(tier, removed).Select(Replace)), .. added.Select(url => new[] { Sources.UrlOf(url) })]);
        }

        (added, removed) = (arguments.GetValue(_addSeeds) ?? [], arguments.GetValue(_removeSeeds) ?? []);
        bool clear = arguments.GetValue(_clearSeeds);
        if (clear || added.Length + removed.Length > 0)
        {
            torrent = torrent.WithWebSeeds([.. Without(clear ? [] : torrent.WebSeeds, removed), .. added.Select(Sources.UrlOf)]);
            torrent = clear || removed.Length > 0 ? torrent.WithHttpSeeds(Without(clear ? [] : torrent.HttpSeeds, removed)) : torrent;
        }

        return arguments.GetValue(_comment) is { } comment ? torrent.WithComment(comment) : torrent;

        Uri Replace(Uri url) => replace is [{ Length: > 0 } old, string text] && url.OriginalString.Contains(old, StringComparison.Ordinal)
            ? Sources.UrlOf(url.OriginalString.Replace(old, text, StringComparison.Ordinal))
            : url;
    }

    // A mistyped URL would otherwise leave a passkey in a torrent that is thought to be clean.
    private void RefuseWhatMatchesNothing(Metainfo[] torrents, ParseResult arguments)
    {
        Uri[] trackers = [.. torrents.SelectMany(torrent => torrent.Trackers.SelectMany(tier => tier))];
        Uri[] seeds = [.. torrents.SelectMany(torrent => torrent.WebSeeds.Concat(torrent.HttpSeeds))];
        string? unmatched = arguments.GetValue(_removeTrackers)?.FirstOrDefault(pattern => !trackers.Any(url => Matches(url, pattern)))
            ?? arguments.GetValue(_removeSeeds)?.FirstOrDefault(pattern => !seeds.Any(url => Matches(url, pattern)))
            ?? arguments.GetValue(_replace)?.Take(1)
                .FirstOrDefault(old => !trackers.Any(url => url.OriginalString.Contains(old, StringComparison.Ordinal)));
        if (unmatched is not null)
        {
            throw CommandException.BadInput($"No URL matches '{unmatched}', so nothing was changed. 'spate info' lists them.");
        }
    }
}
