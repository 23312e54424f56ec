using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace Spate.Server.Automation.Hooks;

/// <summary>One run of a program, of whose output only the end is kept.</summary>
internal sealed class CommandRun(TimeProvider time)
{
    // A program can leave a child behind that keeps its output open.
    private static readonly TimeSpan OutputWait = TimeSpan.FromSeconds(5);

    private readonly StringBuilder _output = new();

    /// <summary>Gives the output, and refuses unless the program exits with 0.</summary>
    public async Task<string> RunAsync(ProcessStartInfo start, CancellationToken cancellationToken)
    {
        using Process process = Start(start);
        using var listening = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        process.StandardInput.Close();
        Task output =
            Task.WhenAll(ListenAsync(process.StandardOutput, listening.Token), ListenAsync(process.StandardError, listening.Token));
        try
        {
            await process.WaitForExitAsync(CancellationToken.None).WaitAsync(AutomationLimits.CommandTimeout, time, cancellationToken);
            listening.CancelAfter(OutputWait);
            await output.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return process.ExitCode == 0 ? Report("") : throw RefusedException.Conflict(Report($"Exit code {process.ExitCode}."));
        }
        catch (TimeoutException)
        {
            throw RefusedException.Conflict(Report($"Ended after {AutomationLimits.CommandTimeout.TotalMinutes} minutes."));
        }
        finally
        {
            await listening.CancelAsync();
            if (!process.HasExited)
            {
                process.Kill(entireProcessTree: true);
            }
        }
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw RefusedException.Conflict(error.Message);
        }
    }

    private async Task ListenAsync(StreamReader stream, CancellationToken cancellationToken)
    {
        char[] buffer = new char[4096];
        while (await stream.ReadAsync(buffer, cancellationToken) is > 0 and int count)
        {
            lock (_output)
            {
                _output.Append(buffer, 0, count).Remove(0, Math.Max(0, _output.Length - AutomationLimits.OutputLength));
            }
        }
    }

    private string Report(string verdict)
    {
        lock (_output)
        {
            return $"{verdict} {_output}".Trim();
        }
    }
}
