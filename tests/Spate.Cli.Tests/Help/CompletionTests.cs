using System.CommandLine;
using Spate.Cli.Commands;
using Spate.Cli.Help;

namespace Spate.Cli.Tests.Help;

public class CompletionTests
{
    [Theory]
    [InlineData("s", "stream seed")]
    [InlineData("get x.torrent --se", "--select --sequential --seed --seed-ratio --seed-time")]
    [InlineData("get --transport ", "both tcp utp")]
    [InlineData("get --no-dht --log", "--log-level")]
    [InlineData("get -o ", "")]
    [InlineData("get --no-dht ", "")]
    public void Suggests_commands_flags_and_values_and_leaves_paths_to_the_shell(string typed, string expected)
    {
        var root = new Command("spate") { new GetCommand(), new StreamCommand(), new SeedCommand(), Terminal.LogLevels.Option() };

        Assert.Equal(expected, string.Join(' ', Suggestions.For(root, typed.Split(' ')).Select(suggestion => suggestion.Word)));
    }

    [Theory]
    [InlineData("bash", """eval "$(spate completions bash)"; COMP_LINE='spate get --enc' COMP_POINT=15 _spate; echo "${COMPREPLY[@]}" """)]
    [InlineData("fish", "spate completions fish | source; complete -C 'spate get --enc'")]
    [InlineData("zsh", """
        compdef() {}; _describe() { print -l -- ${(P)2} }
        eval "$(spate completions zsh)"; words=(spate get --enc) CURRENT=3; _spate
        """)]
    public async Task The_script_works_in_its_shell(string shell, string line)
    {
        using var home = new TempFolder();
        await using var child = new ChildProcess(Require.Program(shell), ["-c", line], start =>
        {
            start.Environment["PATH"] = $"{Path.GetDirectoryName(SpateCommand.Executable)}:{start.Environment["PATH"]}";
            start.Environment["HOME"] = home.Root;
        });

        Assert.Matches(@"^--encryption([\t:]Disguise.*)?\n$", (await child.WaitForExitAsync()).AssertSuccess().Output);
    }
}
