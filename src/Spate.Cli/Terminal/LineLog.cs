using System.Globalization;
using Microsoft.Extensions.Logging;

namespace Spate.Cli.Terminal;

/// <summary>
/// Logs a line an entry; with no level chosen, only warnings and worse, as plain notes. The usual console logger would add a dozen
/// assemblies to every start.
/// </summary>
internal sealed class LineLog(LogLevel? least, Action<string> write, string category = "") : ILoggerFactory, ILogger
{
    public ILogger CreateLogger(string categoryName) => new LineLog(least, write, categoryName);

    public bool IsEnabled(LogLevel logLevel) => logLevel >= (least ?? LogLevel.Warning);

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (IsEnabled(logLevel))
        {
            string time = DateTime.Now.ToString("HH:mm:ss.fff", CultureInfo.InvariantCulture);
            string cause = exception is null ? "" : $" ({(least <= LogLevel.Debug ? exception.ToString() : exception.Message)})";
            string origin = least is null ? "spate" : $"{time} {logLevel.ToString().ToLowerInvariant()} {category}";
            write(TerminalText.Safe($"{origin}: {formatter(state, exception)}{cause}"));
        }
    }

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose()
    {
    }
}
