using System.CommandLine;
using Microsoft.Extensions.Logging;

namespace Spate.Cli.Terminal;

/// <summary><c>--log-level</c>, which every command takes.</summary>
internal static class LogLevels
{
    private const string Name = "--log-level";

    public static Option<string> Option() =>
        new Option<string>(Name) { Description = "Log what the engine does; error and off also hide progress", Recursive = true }
            .AcceptOnlyFromAmong("trace", "debug", "info", "warning", "error", "off");

    /// <summary>Null if the flag was not given.</summary>
    public static LogLevel? Of(ParseResult arguments) => arguments.GetValue<string>(Name) switch
    {
        null => null,
        "trace" => LogLevel.Trace,
        "debug" => LogLevel.Debug,
        "info" => LogLevel.Information,
        "warning" => LogLevel.Warning,
        "error" => LogLevel.Error,
        _ => LogLevel.None,
    };
}
