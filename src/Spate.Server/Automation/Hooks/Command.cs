using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Spate.Server.Automation.Hooks;

/// <summary>A program with its arguments. Each stays one argument, whatever a torrent's name puts into it.</summary>
internal sealed partial record Command(string Program, string[] Arguments)
{
    private static readonly Dictionary<string, Func<FinishedDownload, string?>> Values = new()
    {
        ["id"] = download => download.Id.ToString(),
        ["name"] = download => download.Name,
        ["path"] = download => download.Path,
        ["directory"] = download => Path.GetDirectoryName(download.Path),
        ["hash"] = download => download.InfoHash,
        ["size"] = download => download.Length.ToString(CultureInfo.InvariantCulture),
        ["category"] = download => download.Category,
        ["tags"] = download => string.Join(',', download.Tags),
        ["owner"] = download => download.Owner,
    };

    public static string Placeholders { get; } = string.Join(' ', Values.Keys.Select(name => $"{{{name}}}"));

    public static Command From(CommandRequest request)
    {
        var command = new Command(request.Program.Trim().Trim('"', '\''), request.Arguments ?? []);
        return command.Flaw() is { } flaw ? throw RefusedException.Invalid(flaw) : command;
    }

    public ProcessStartInfo For(FinishedDownload download)
    {
        // Filled with nothing, "{directory}/x" would name a file at the root.
        if (download.Path is null && Used().Any(found => found.Value is "{path}" or "{directory}"))
        {
            throw RefusedException.Conflict("This download has no files on the server, so the command was not run.");
        }

        // One pass, so that a placeholder in a torrent's name stays as it is.
        var start = new ProcessStartInfo(
            Program, Arguments.Select(argument => Placeholder().Replace(argument, found => Values[found.Groups[1].Value](download) ?? "")))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // The server's own variables hold the admin's password and the proxy's.
        start.Environment.Keys.Where(name => name.StartsWith("SPATE_", StringComparison.OrdinalIgnoreCase)).ToList()
            .ForEach(name => start.Environment.Remove(name));
        foreach ((string name, Func<FinishedDownload, string?> value) in Values)
        {
            start.Environment[$"SPATE_DOWNLOAD_{name.ToUpperInvariant()}"] = value(download) ?? "";
        }

        return start;
    }

    [GeneratedRegex(@"(?<!\$)\{([a-z]+)\}")]
    private static partial Regex Placeholder();

    [GeneratedRegex(@"\A(ba|da|a|z|k|fi)?sh\z")]
    private static partial Regex Shell();

    [GeneratedRegex(@"\A-[a-z]*c[a-z]*\z")]
    private static partial Regex ScriptFlag();

    private IEnumerable<Match> Used() => Arguments.SelectMany(argument => Placeholder().Matches(argument));

    private string? Flaw()
    {
        if (Arguments.Length > AutomationLimits.Arguments
            || Arguments.Any(argument => argument is not { Length: <= AutomationLimits.UrlLength } || argument.Contains('\0')))
        {
            return $"A command has at most {AutomationLimits.Arguments} arguments of {AutomationLimits.UrlLength} characters.";
        }

        if (!Path.IsPathFullyQualified(Program) || !File.Exists(Program))
        {
            return "Give the full path of a program on the server, and its arguments apart from it.";
        }

        if (Used().FirstOrDefault(found => !Values.ContainsKey(found.Groups[1].Value)) is { } unknown)
        {
            return $"{unknown.Value} is not a placeholder. There are {Placeholders}.";
        }

        return ReadAsScript().Any(Placeholder().IsMatch)
            ? "A shell would run a torrent's name as code here. Pass the placeholder as a further argument, or read $SPATE_DOWNLOAD_NAME."
            : null;
    }

    /// <summary>The arguments that the program itself would hand to a shell. Windows runs batch files through one.</summary>
    private IEnumerable<string> ReadAsScript()
    {
        string name = Path.GetFileName(Program.TrimEnd('.', ' ')).ToUpperInvariant();
        return name is "CMD.EXE" || Path.GetExtension(name) is ".BAT" or ".CMD"
            ? Arguments
            : Arguments.Prepend(Program).SkipWhile(word => !Shell().IsMatch(Path.GetFileName(word)))
                .SkipWhile(word => !ScriptFlag().IsMatch(word)).SkipWhile(word => word.StartsWith('-')).Take(1);
    }
}
