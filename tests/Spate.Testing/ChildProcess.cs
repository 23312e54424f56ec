using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace Spate.Testing;

public sealed record ProcessResult(int ExitCode, byte[] OutputBytes, string Error)
{
    public string Output => Encoding.UTF8.GetString(OutputBytes);

    public string[] ErrorLines => Error.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public ProcessResult AssertSuccess()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}:\n{Error}\n{Output[..Math.Min(Output.Length, 4000)]}");
        return this;
    }
}

/// <summary>A program that a test starts, and that ends with the test.</summary>
public sealed class ChildProcess : IAsyncDisposable
{
    private readonly Process _process;
    private bool _isDisposed;
    private readonly StringBuilder _error = new();

    public ChildProcess(string program, IEnumerable<object> arguments, Action<ProcessStartInfo> configure = null)
    {
        var start = new ProcessStartInfo(program, arguments.Select(argument => Convert.ToString(argument, CultureInfo.InvariantCulture)))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        configure?.Invoke(start);
        _process = Process.Start(start);
        _process.ErrorDataReceived += (_, line) =>
        {
            lock (_error)
            {
                _error.Append(line.Data is null ? "" : line.Data + "\n");
            }
        };
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public StreamWriter Input => _process.StandardInput;

    /// <summary>All that it has written to standard error so far.</summary>
    public string Error
    {
        get
        {
            lock (_error)
            {
                return _error.ToString();
            }
        }
    }

    public static async Task<ProcessResult> RunAsync(string program, params object[] arguments)
    {
        await using var child = new ChildProcess(program, arguments);
        return await child.WaitForExitAsync();
    }

    public async Task<string> ReadLineAsync()
    {
        string line = await _process.StandardOutput.ReadLineAsync(Wait.Token);
        return line ?? throw new EndOfStreamException($"{_process.StartInfo.FileName} ended early:\n{(await WaitForExitAsync()).Error}");
    }

    /// <summary>Closes its input and waits for its end. After <see cref="ReadLineAsync"/>, some output may be missing.</summary>
    public async Task<ProcessResult> WaitForExitAsync()
    {
        _process.StandardInput.Close();
        using var output = new MemoryStream();
        CancellationToken limit = Wait.Token;
        try
        {
            await _process.StandardOutput.BaseStream.CopyToAsync(output, limit);
            await _process.WaitForExitAsync(limit);
        }
        catch (OperationCanceledException)
        {
            Assert.Fail($"{_process.StartInfo.FileName} did not end:\n{Error}");
        }

        return new ProcessResult(_process.ExitCode, output.ToArray(), Error);
    }

    /// <summary>Sends a signal such as <c>TERM</c> or <c>INT</c>.</summary>
    public async Task SignalAsync(string signal) => (await RunAsync("/bin/sh", "-c", $"kill -{signal} {Id}")).AssertSuccess();

    /// <summary>Ends it as <c>kill -9</c> does.</summary>
    public async Task KillAsync()
    {
        _process.Kill(entireProcessTree: true);
        await _process.WaitForExitAsync();
    }

    public async ValueTask DisposeAsync()
    {
        if (!_isDisposed)
        {
            _isDisposed = true;
            await KillAsync();
            _process.Dispose();
        }
    }
}
