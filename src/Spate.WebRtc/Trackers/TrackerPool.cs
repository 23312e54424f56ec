using Spate.Transports;
using Spate.WebRtc.Sessions;

namespace Spate.WebRtc.Trackers;

/// <summary>Keeps one connection to each tracker for as long as anything uses it.</summary>
internal sealed class TrackerPool(Switchboard switchboard, TimeProvider time) : IAsyncDisposable
{
    private readonly Lock _lock = new();
    private readonly Dictionary<(Uri, INetwork), (TrackerConnection Connection, int Users)> _open = [];
    private bool _disposed;

    /// <summary>Each use needs one <see cref="ReleaseAsync"/>.</summary>
    public TrackerConnection Use(Uri url, INetwork network)
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            (TrackerConnection? connection, int users) = _open.GetValueOrDefault((url, network));
            connection ??= new TrackerConnection(url, network, switchboard, time);
            _open[(url, network)] = (connection, users + 1);
            return connection;
        }
    }

    public ValueTask ReleaseAsync(Uri url, INetwork network)
    {
        (TrackerConnection? Connection, int Users) entry;
        lock (_lock)
        {
            if (_open.Remove((url, network), out entry!) && entry.Users > 1)
            {
                _open[(url, network)] = (entry.Connection!, entry.Users - 1);
                return ValueTask.CompletedTask;
            }
        }

        return entry.Connection?.DisposeAsync() ?? ValueTask.CompletedTask;
    }

    public async ValueTask DisposeAsync()
    {
        TrackerConnection[] connections;
        lock (_lock)
        {
            _disposed = true;
            connections = [.. _open.Values.Select(entry => entry.Connection)];
            _open.Clear();
        }

        await Task.WhenAll(connections.Select(connection => connection.DisposeAsync().AsTask())).ConfigureAwait(false);
    }
}
