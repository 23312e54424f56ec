using System.CommandLine;
using System.CommandLine.Parsing;

namespace Spate.Cli.Help;

internal static class Usage
{
    /// <summary>What is wrong with a command line, or null.</summary>
    public static string? MistakeIn(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string help = $"see '{NameOf(parsed.CommandResult)} --help'";

        // The parser takes an unknown flag for one more SOURCE, so a slip in --proxy would start the download without one.
        string[] beforeDashes = [.. parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash).Select(token => token.Value)];
        IEnumerable<string> operands = parsed.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value);
        if (operands.Concat(parsed.UnmatchedTokens).Intersect(beforeDashes).FirstOrDefault(word => word is ['-', _, ..]) is { } flag)
        {
            return $"There is no flag {flag.Split('=')[0]}; {help}."; // its value may hold a password
        }

        return parsed.Errors switch
        {
            [] => null,
            _ when command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var word, ..] => $"There is no command '{word}'; {help}.",
            [{ SymbolResult: ArgumentResult { Tokens: [], Parent: CommandResult } missing }, ..] =>
                $"{missing.Argument.Name} is missing; {help}.",
            [var first, ..] => first.Message,
        };
    }

    private static string NameOf(CommandResult command) =>
        command.Parent is CommandResult parent ? $"{NameOf(parent)} {command.Command.Name}" : command.Command.Name;
}
