using System.Diagnostics;

namespace Spate.Cli.Terminal;

/// <summary>How far hashing has come: one line that rewrites itself on a terminal, else a line now and then.</summary>
internal sealed class HashProgress(string verb) : IProgress<double>, IDisposable
{
    private const string ClearLine = "\r\e[K";

    private readonly long _start = Stopwatch.GetTimestamp();
    private TimeSpan _next = TimeSpan.FromSeconds(1);
    private bool _drawn;

    public void Report(double value)
    {
        TimeSpan elapsed = Stopwatch.GetElapsedTime(_start);
        if (elapsed < _next || value is <= 0 or >= 1)
        {
            return;
        }

        string line = $"{verb}: {(int)(value * 100)}%, {Durations.Format(elapsed * ((1 - value) / value))} left";
        _drawn = !Console.IsErrorRedirected;
        _next = elapsed + TimeSpan.FromSeconds(_drawn ? 0.25 : 5);
        Console.Error.Write(_drawn ? ClearLine + line : line + Environment.NewLine);
    }

    public void Dispose()
    {
        if (_drawn)
        {
            Console.Error.Write(ClearLine);
        }
    }
}
