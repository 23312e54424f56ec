using Microsoft.Extensions.Logging;
using Spate.Swarm;

namespace Spate.Simulation.Tests.Swarms;

/// <summary>A client's log. It goes into the trace, and some entries are faults.</summary>
internal sealed class Complaints(Node node) : ILoggerFactory, ILogger
{
    private static readonly string[] Accusations = ["It sent", "it sent", "It asked", "It spoke", "It is banned"];

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter)
    {
        string text = formatter(state, exception);
        node.Timeline.Note(node, text);
        bool isFromDisk = text.Contains("simulated", StringComparison.Ordinal);
        node.Require(isFromDisk || (exception is null && logLevel < LogLevel.Warning), $"It logged: {text} {exception}");
        if (Array.Exists(Accusations, text.Contains)
            && state is IEnumerable<KeyValuePair<string, object>> values
            && values.Select(value => value.Value).OfType<PeerIdentity>().FirstOrDefault() is { } accused)
        {
            Node peer = node.Crowd.Single(other => other.Machine.EndPoint.Address.Equals(accused.EndPoint.Address));
            node.Require(!peer.IsHonest, $"It accused an honest peer: {text}");
        }
    }

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Debug;

    public IDisposable BeginScope<TState>(TState state) => null;

    public ILogger CreateLogger(string categoryName) => this;

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    public void Dispose()
    {
    }
}
