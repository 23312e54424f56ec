using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Spate.Cli.Commands;

namespace Spate.Cli.Help;

/// <summary>The usual help, followed by examples: a command's own, or the first of each command under it.</summary>
internal sealed class ExamplesHelp(HelpAction usual) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public static HelpOption Option() => new() { Action = new ExamplesHelp(new HelpAction()) };

    public static IEnumerable<string> ExamplesOf(Command command) => command is CliCommand { Examples.Count: > 0 } own
        ? own.Examples
        : command.Subcommands.SelectMany(child => ExamplesOf(child).Take(1));

    public override int Invoke(ParseResult parseResult)
    {
        int result = usual.Invoke(parseResult);
        TextWriter output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        foreach (string example in ExamplesOf(parseResult.CommandResult.Command))
        {
            output.WriteLine($"  {example}");
        }

        return result;
    }
}
