using System.CommandLine;
using Spate.Cli.Help;
using Spate.Cli.Terminal;

namespace Spate.Cli;

/// <summary>Runs the chosen command, and turns whatever stops it into one line and an exit code.</summary>
internal static class CommandRunner
{
    public static async Task<int> RunAsync(Command root, string[] args)
    {
        root.Add(ExamplesHelp.Option());
        root.Add(new VersionOption());
        root.Add(LogLevels.Option());

        // "@name" is a file name here, not a file of further arguments.
        ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (Usage.MistakeIn(parsed) is { } mistake)
        {
            return Fail(mistake, ExitCode.BadInput);
        }

        try
        {
            return await parsed.InvokeAsync(new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = TimeSpan.FromMinutes(2), // saving state waits for the disk
            });
        }
        catch (OperationCanceledException)
        {
            return Fail("Stopped before the job was done.", ExitCode.Failed);
        }
        catch (Exception error) when (ExitCode.For(error) is { } code)
        {
            return Fail(error.Message, code);
        }
    }

    private static int Fail(string message, int exitCode)
    {
        Console.Error.WriteLine($"spate: {TerminalText.Safe(message)}");
        return exitCode;
    }
}
