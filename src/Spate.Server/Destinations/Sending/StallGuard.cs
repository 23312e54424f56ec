using Spate.Shared;

namespace Spate.Server.Destinations.Sending;

/// <summary>A connection that closes itself when no byte has moved either way for a while.</summary>
internal sealed class StallGuard : AsyncOnlyStream
{
    // Small enough that a slow link still finishes a write within the limit.
    private const int WriteBytes = 64 << 10;

    private readonly Stream _connection;
    private readonly TimeSpan _limit;
    private readonly ITimer _timer;
    private volatile bool _hasStalled;

    public StallGuard(Stream connection, TimeSpan limit)
    {
        (_connection, _limit) = (connection, limit);
        _timer = TimeProvider.System.CreateTimer(_ => GiveUp(), null, limit, Timeout.InfiniteTimeSpan);
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            int read = await _connection.ReadAsync(buffer, cancellationToken);
            Rewind();
            return _hasStalled ? throw Stalled() : read;
        }
        catch (Exception) when (_hasStalled)
        {
            throw Stalled();
        }
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            for (int offset = 0; offset < buffer.Length; offset += WriteBytes)
            {
                await _connection.WriteAsync(buffer.Slice(offset, Math.Min(WriteBytes, buffer.Length - offset)), cancellationToken);
                Rewind();
            }
        }
        catch (Exception) when (_hasStalled)
        {
            throw Stalled();
        }
    }

    protected override void Dispose(bool disposing)
    {
        _timer.Dispose();
        _connection.Dispose();
        base.Dispose(disposing);
    }

    private void Rewind() => _timer.Change(_limit, Timeout.InfiniteTimeSpan);

    private void GiveUp()
    {
        _hasStalled = true;
        _connection.Dispose();
    }

    private IOException Stalled() => new($"Nothing moved for {_limit.TotalSeconds} seconds.");
}
