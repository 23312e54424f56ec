using System.CommandLine;
using System.CommandLine.Parsing;
using Spate.Cli.Commands;
using Spate.Cli.Help;

namespace Spate.Cli.Tests.Help;

public class HelpTests
{
    [Fact]
    public void Every_command_has_examples_and_each_of_them_parses()
    {
        Command root = CommandTree.Build();
        root.Add(Terminal.LogLevels.Option());

        Assert.Contains(root.Subcommands, command => command.Name == "get");
        Assert.All(root.Subcommands.SelectMany(command => command.Subcommands.Prepend(command)), command =>
        {
            Assert.NotEmpty(ExamplesHelp.ExamplesOf(command));
            Assert.All(ExamplesHelp.ExamplesOf(command), example =>
            {
                IEnumerable<string> words = CommandLineParser.SplitCommandLine(example.Replace("\"\"", "x").Replace('\'', '"'));
                words = words.SkipWhile(word => word != "spate").Skip(1).TakeWhile(word => word is not ("|" or ">" or ">>" or "<"));
                Assert.Empty(root.Parse([.. words]).Errors);
            });
        });
    }

    [Theory]
    [InlineData("gte x", "There is no command 'gte'; see 'spate --help'.")]
    [InlineData("dht pers x", "There is no command 'pers'; see 'spate dht --help'.")]
    [InlineData("info --jsn", "There is no flag --jsn; see 'spate info --help'.")]
    [InlineData("info x -j", "There is no flag -j; see 'spate info --help'.")]
    [InlineData("info -", null)]
    [InlineData("info -- -odd.torrent", null)]
    [InlineData("create x --comment -dash", null)]
    public void An_unknown_word_is_named(string line, string? mistake) =>
        Assert.Equal(mistake, Usage.MistakeIn(CommandTree.Build().Parse(line)));

    [Fact]
    public async Task Help_ends_with_the_examples()
    {
        using var home = new TempFolder();

        string help = (await SpateCommand.RunAsync(home, "stream", "--help")).AssertSuccess().Output;

        Assert.Contains("spate stream <SOURCE> [options]", help);
        Assert.EndsWith($"Examples:\n  {string.Join("\n  ", new StreamCommand().Examples)}\n", help);
    }
}
