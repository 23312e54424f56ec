using System.CommandLine;
using System.CommandLine.Completions;

namespace Spate.Cli.Help;

/// <summary>What may come next on a command line. Where there is nothing to suggest, the shells offer files.</summary>
internal static class Suggestions
{
    /// <summary>Completes the last of the words that follow <c>spate</c>, which may be empty.</summary>
    public static IEnumerable<(string Word, string? Description)> For(Command root, string[] words)
    {
        Command command = root;
        Option? awaitingValue = null;
        foreach (string word in words.SkipLast(1))
        {
            if (awaitingValue is null)
            {
                command = command.Subcommands.FirstOrDefault(child => child.Name == word) ?? command;
            }

            awaitingValue = OptionsOf(command).FirstOrDefault(option =>
                option.Arity.MinimumNumberOfValues > 0 && (option.Name == word || option.Aliases.Contains(word)));
        }

        string typed = words.LastOrDefault("");
        IEnumerable<(string Word, string?)> all =
            awaitingValue is not null ? ValuesOf(awaitingValue)
            : typed.StartsWith('-') ? Named(OptionsOf(command))
            : Named(command.Subcommands).Concat(command.Arguments.SelectMany(ValuesOf));
        return all.Where(suggestion => suggestion.Word.StartsWith(typed, StringComparison.Ordinal));
    }

    private static IEnumerable<Option> OptionsOf(Command command) =>
        command.Options.Concat(command.Parents.OfType<Command>().SelectMany(OptionsOf).Where(option => option.Recursive));

    private static IEnumerable<(string, string?)> Named(IEnumerable<Symbol> symbols) =>
        symbols.Where(symbol => !symbol.Hidden).Select(symbol => (symbol.Name, symbol.Description));

    private static IEnumerable<(string, string?)> ValuesOf(Symbol symbol) =>
        symbol.GetCompletions(CompletionContext.Empty).Select(item => (item.Label, (string?)null));
}
