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

    [Fact]
    public async Task Help_ends_with_the_examples()
    {
        using var home = new TempFolder();

        string help = (await SpateCommand.RunAsync(home, "stream", "--help")).AssertSuccess().Output;

        Assert.Contains("spate stream <SOURCE> [options]", help);
        Assert.EndsWith($"Examples:\n  {string.Join("\n  ", new StreamCommand().Examples)}\n", help);
    }
}
