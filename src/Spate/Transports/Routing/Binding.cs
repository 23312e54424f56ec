using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.Logging;

namespace Spate.Transports.Routing;

/// <summary>
/// Follows the interface that the client is bound to, and keeps the client's sockets attached to it as it goes and returns.
/// Privacy does not depend on how soon a change is noticed, since each socket is tied to the device.
/// </summary>
internal sealed partial class Binding(string? bind, Func<string, LocalInterface?> find, TimeProvider time, ILogger logger) : IDisposable
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    private readonly ConditionalWeakTable<IDisposable, object?> _connections = [];
    private readonly Lock _gate = new();
    private volatile LocalInterface? _current;
    private IDisposable? _attached;
    private ITimer? _timer;
    private string? _lastComplaint;
    private bool _disposed;

    /// <summary>The interface has come back, or has another address.</summary>
    public event Action? Returned;

    public LocalInterface? Current => _current;

    /// <param name="attach">Opens the client's sockets on an interface; its result is disposed when that one goes.</param>
    /// <exception cref="IOException">The first attaching failed.</exception>
    public void Start(Func<LocalInterface, IDisposable?> attach)
    {
        Move(bind is null ? LocalInterface.Any : find(bind), attach);
        if (bind is not null)
        {
            _timer = time.CreateTimer(_ => Check(bind, attach), state: null, CheckInterval, CheckInterval);
        }
    }

    /// <summary>Closes a connection if the interface goes, so that its user calls again and does not wait for a timeout.</summary>
    public void Watch(IDisposable connection)
    {
        if (bind is not null)
        {
            _connections.AddOrUpdate(connection, null);
        }
    }

    /// <exception cref="IOException">The interface is gone.</exception>
    public LocalInterface Require() => _current ?? throw Gone();

    /// <summary>As <see cref="Require"/>, but looks afresh: for what the system sends by a route of its own choice.</summary>
    public void RequireNow()
    {
        if (bind is not null && find(bind) is null)
        {
            throw Gone();
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _timer?.Dispose();
            _attached?.Dispose();
        }
    }

    private IOException Gone() => new($"The bound interface {bind} is not available.");

    private void Check(string name, Func<LocalInterface, IDisposable?> attach)
    {
        lock (_gate)
        {
            LocalInterface? found = _disposed ? _current : find(name);
            if (found == _current)
            {
                return;
            }

            try
            {
                Move(found, attach);
            }
            catch (Exception error) when (error is IOException or SocketException)
            {
                _current = null;
                Complain(error.Message);
            }
        }

        if (_current is not null)
        {
            _lastComplaint = null;
            LogReturned(logger, name);
            Returned?.Invoke();
        }
    }

    private void Move(LocalInterface? to, Func<LocalInterface, IDisposable?> attach)
    {
        _attached?.Dispose();
        (_attached, _current) = (null, to);
        foreach ((IDisposable connection, _) in _connections)
        {
            _connections.Remove(connection);
            connection.Dispose();
        }

        if (to is null)
        {
            Complain("It is absent, down or without an address.");
        }
        else
        {
            _attached = attach(to);
        }
    }

    private void Complain(string reason)
    {
        if (reason != _lastComplaint)
        {
            _lastComplaint = reason;
            LogUnavailable(logger, bind, reason);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Nothing is sent until the bound interface {Bind} can be used. {Reason}")]
    private static partial void LogUnavailable(ILogger logger, string? bind, string reason);

    [LoggerMessage(LogLevel.Information, "The bound interface {Bind} is in use")]
    private static partial void LogReturned(ILogger logger, string bind);
}
