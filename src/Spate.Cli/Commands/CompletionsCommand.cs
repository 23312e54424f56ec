using System.CommandLine;
using Spate.Cli.Help;

namespace Spate.Cli.Commands;

/// <summary>The scripts ask the command itself what comes next, so they stay right across upgrades.</summary>
internal sealed class CompletionsCommand : CliCommand
{
    private const string Bash = """
        _spate() {
          local line=${COMP_LINE:0:COMP_POINT} words word
          read -ra words <<< "$line"
          [[ $line == *[[:space:]] ]] && words+=("")
          COMPREPLY=()
          while IFS=$'\t' read -r word _; do
            COMPREPLY+=("$word")
          done < <(spate completions bash --suggest -- "${words[@]:1}" 2>/dev/null)
        }
        complete -o default -F _spate spate
        """;

    private const string Zsh = """
        #compdef spate
        _spate() {
          local -a suggestions
          suggestions=(${(f)"$(spate completions zsh --suggest -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
          if (( $#suggestions )); then
            suggestions=("${(@)suggestions/$'\t'/:}")
            _describe spate suggestions
          else
            _files
          fi
        }
        if [[ $funcstack[1] == _spate ]]; then _spate "$@"; else compdef _spate spate; fi
        """;

    private const string Fish = """
        function __spate_complete
            set -l words (commandline -opc)
            set -l typed (commandline -ct)
            set -l suggestions (spate completions fish --suggest -- $words[2..] "$typed" 2>/dev/null)
            if set -q suggestions[1]
                printf '%s\n' $suggestions
            else
                __fish_complete_path "$typed"
            end
        end
        complete -c spate -f -a '(__spate_complete)'
        """;

    private readonly Argument<string> _shell = new Argument<string>("SHELL") { Description = "The shell that the script is for" }
        .AcceptOnlyFromAmong("bash", "zsh", "fish");

    private readonly Option<bool> _suggest = new("--suggest") { Hidden = true };
    private readonly Argument<string[]> _words = new("WORDS") { Hidden = true, Arity = ArgumentArity.ZeroOrMore };

    public CompletionsCommand()
        : base(
            "completions",
            "Print a script that completes commands and flags in a shell",
            "spate completions bash > ~/.local/share/bash-completion/completions/spate",
            "spate completions zsh > ~/.zfunc/_spate",
            "spate completions fish > ~/.config/fish/completions/spate.fish")
    {
        Add(_shell);
        Add(_suggest);
        Add(_words);
    }

    protected override Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        if (arguments.GetValue(_suggest))
        {
            string[] words = arguments.GetValue(_words) ?? [];
            foreach ((string word, string? description) in Suggestions.For(arguments.RootCommandResult.Command, words))
            {
                Console.WriteLine(description is null ? word : $"{word}\t{description}");
            }
        }
        else
        {
            Console.WriteLine(arguments.GetValue(_shell) switch { "bash" => Bash, "zsh" => Zsh, _ => Fish });
        }

        return Task.FromResult(ExitCode.Success);
    }
}
