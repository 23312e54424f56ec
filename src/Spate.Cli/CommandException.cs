namespace Spate.Cli;

/// <summary>Ends a command with one line on standard error.</summary>
internal sealed class CommandException(string message, int exitCode) : Exception(message)
{
    public int Code { get; } = exitCode;

    public static CommandException BadInput(string message) => new(message, ExitCode.BadInput);

    public static CommandException Failed(string message) => new(message, ExitCode.Failed);
}
