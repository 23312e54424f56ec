using System.CommandLine;

namespace Spate.Cli.Commands;

/// <summary>A command with examples in its help. A subclass adds its arguments and options in its constructor.</summary>
internal abstract class CliCommand : Command
{
    protected CliCommand(string name, string description, params string[] examples)
        : base(name, description)
    {
        Examples = examples;
        SetAction(RunAsync);
    }

    /// <summary>Whole command lines, starting with <c>spate</c>.</summary>
    public IReadOnlyList<string> Examples { get; }

    /// <summary>
    /// Returns an <see cref="ExitCode"/>, or throws what <see cref="CommandRunner"/> reports. The token ends on SIGINT or SIGTERM.
    /// </summary>
    protected abstract Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken);
}
