using Spate.Shared;

namespace Spate.Simulation.Tests.World;

/// <summary>One end of a TCP connection: ordered, late after a loss, stuck in a partition, and held back by a full window.</summary>
internal sealed class Connection(Machine machine) : AsyncOnlyStream
{
    // Less than a block, so that messages arrive in parts.
    private const int SegmentSize = 14_600;
    private const int RetriesBeforeReset = 40;
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(3);

    private readonly Life _life = machine.Life;
    private readonly Queue<byte[]> _unsent = [];
    private readonly Queue<byte[]> _unread = [];
    private Connection _other;
    private TaskCompletionSource _changed;
    private TimeSpan _lastArrival;
    private int _unsentBytes;
    private int _windowUsed;
    private int _readOffset;
    private int _retries;
    private bool _isSending;
    private bool _isReset;
    private bool _isDisposed;

    public Machine Remote => _other.Machine;

    public bool IsOpen => !_isReset && !_isDisposed;

    private Machine Machine => machine;

    private Network Network => machine.Network;

    private Timeline Timeline => Network.Timeline;

    public static (Connection, Connection) Between(Machine one, Machine other)
    {
        (Connection near, Connection far) = (new Connection(one), new Connection(other));
        (near._other, far._other) = (far, near);
        one.Connections.Add(near);
        other.Connections.Add(far);
        return (near, far);
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        await WaitUntilAsync(() => _unread.Count > 0, cancellationToken);
        int filled = 0;
        while (filled < buffer.Length && _unread.TryPeek(out byte[] segment) && segment.Length > 0)
        {
            int count = Math.Min(buffer.Length - filled, segment.Length - _readOffset);
            segment.AsMemory(_readOffset, count).CopyTo(buffer[filled..]);
            (filled, _readOffset) = (filled + count, (_readOffset + count) % segment.Length);
            if (_readOffset == 0)
            {
                _unread.Dequeue();
            }
        }

        _other._windowUsed -= filled;
        _other.SendNext();
        return filled;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Post(buffer.Span);
        return WaitUntilAsync(() => _unsentBytes <= Network.SocketBuffer, cancellationToken);
    }

    /// <summary>Sends without waiting for room.</summary>
    public void Post(ReadOnlySpan<byte> bytes)
    {
        for (int at = 0; at < bytes.Length && IsOpen; at += SegmentSize)
        {
            _unsent.Enqueue(bytes.Slice(at, Math.Min(SegmentSize, bytes.Length - at)).ToArray());
        }

        _unsentBytes += bytes.Length;
        SendNext();
    }

    /// <summary>This end learns that the connection is broken. The other does when it next sends.</summary>
    public void Reset()
    {
        _isReset = true;
        _unsent.Clear();
        Signal();
    }

    protected override void Dispose(bool disposing)
    {
        if (machine.Connections.Remove(this))
        {
            _isDisposed = true;
            _unsent.Clear();
            if (machine.HasPower)
            {
                _unsent.Enqueue([]); // the end of the stream
            }

            SendNext();
            Signal();
        }

        base.Dispose(disposing);
    }

    private async ValueTask WaitUntilAsync(Func<bool> isReady, CancellationToken cancellationToken)
    {
        while (IsOpen && !isReady())
        {
            await (_changed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task.WaitAsync(cancellationToken);
        }

        if (!IsOpen)
        {
            throw new IOException("The connection is closed.");
        }
    }

    private void Signal()
    {
        if (!_life.IsOver)
        {
            _changed?.SetResult();
            _changed = null;
        }
    }

    private void SendNext()
    {
        if (_isSending || _unsent.Count == 0 || (_windowUsed >= Network.SocketBuffer && _other.IsOpen && IsOpen))
        {
            return;
        }

        TimeSpan freeAt = Timeline.Now + Retry;
        if (Network.Connects(machine, Remote))
        {
            byte[] segment = _unsent.Dequeue();
            (_retries, _unsentBytes, _windowUsed) = (0, _unsentBytes - segment.Length, _windowUsed + segment.Length);
            freeAt = machine.Transmit(segment.Length);
            TimeSpan arrival = freeAt + machine.LatencyTo(Remote) + (Network.Loses() ? Timeline.Random.Seconds(0.2, 3) : default);
            _lastArrival = arrival > _lastArrival ? arrival : _lastArrival;
            Timeline.At(_lastArrival, () => _other.Receive(segment));
        }
        else if (++_retries > RetriesBeforeReset)
        {
            Reset();
        }

        _isSending = true;
        Timeline.At(freeAt, () =>
        {
            bool wasFull = _unsentBytes + SegmentSize > Network.SocketBuffer;
            _isSending = false;
            SendNext();
            if (wasFull)
            {
                Signal();
            }
        });
    }

    private void Receive(byte[] segment)
    {
        Timeline.Trace(segment.Length == 0 ? 0 : (segment.Length << 8) + segment[^1]);
        if (IsOpen)
        {
            _unread.Enqueue(segment);
            Signal();
        }
        else
        {
            Timeline.After(machine.LatencyTo(Remote), _other.Reset);
        }
    }
}
