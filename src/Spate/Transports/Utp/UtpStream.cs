using System.Net;
using System.Runtime.CompilerServices;
using Spate.Shared;

namespace Spate.Transports.Utp;

/// <summary>A <see cref="UtpConnection"/> behind a lock, as a stream for its user and as a receiver of packets for its port.</summary>
internal sealed class UtpStream(UtpConnection connection, IPEndPoint peer, UtpClock clock, Action<UtpStream> closed) : AsyncOnlyStream
{
    private readonly Lock _gate = new();
    private readonly Wakeup _reader = new();
    private readonly Wakeup _writer = new();
    private bool _flushIsDue;
    private bool _disposed;

    public IPEndPoint Peer => peer;

    public ushort ReceiveId => connection.ReceiveId;

    public ushort SendId => connection.SendId;

    public UtpState State => connection.State;

    public int PacketSize => connection.PacketSize;

    public async Task ConnectAsync(CancellationToken cancellationToken)
    {
        lock (_gate)
        {
            connection.Start(clock.Now);
            clock.RingBy(connection.Deadline);
        }

        while (true)
        {
            ValueTask changed;
            lock (_gate)
            {
                ThrowIfEnded(cancellationToken);
                if (connection.State != UtpState.Connecting)
                {
                    return;
                }

                changed = _writer.WaitAsync(cancellationToken);
            }

            await changed.ConfigureAwait(false);
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (true)
        {
            ValueTask changed;
            lock (_gate)
            {
                if (!_disposed && (connection.Available > 0 || connection.PeerHasFinished))
                {
                    return connection.Read(buffer.Span, clock.Now);
                }

                ThrowIfEnded(cancellationToken);
                changed = _reader.WaitAsync(cancellationToken);
            }

            await changed.ConfigureAwait(false);
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (true)
        {
            ValueTask changed;
            lock (_gate)
            {
                ThrowIfEnded(cancellationToken);
                buffer = buffer[connection.Write(buffer.Span, clock.Now)..];
                clock.RingBy(connection.Deadline);
                if (buffer.IsEmpty)
                {
                    return;
                }

                changed = _writer.WaitAsync(cancellationToken);
            }

            await changed.ConfigureAwait(false);
        }
    }

    /// <summary>Takes a packet, and returns whether it is the first since the last <see cref="EndBurst"/>.</summary>
    public bool Receive(in UtpPacket packet)
    {
        lock (_gate)
        {
            connection.Receive(packet, clock.Now);
            (bool first, _flushIsDue) = (!_flushIsDue, true);
            return first;
        }
    }

    public void EndBurst()
    {
        lock (_gate)
        {
            _flushIsDue = false;
            connection.Flush(clock.Now);
            OnChanged();
        }
    }

    public void OnClockRang(long now)
    {
        lock (_gate)
        {
            if (connection.Deadline > now)
            {
                clock.RingBy(connection.Deadline);
                return;
            }

            connection.Flush(clock.Now);
            OnChanged();
        }
    }

    public void Abort()
    {
        lock (_gate)
        {
            connection.Abort(clock.Now);
            OnChanged();
        }
    }

    protected override void Dispose(bool disposing)
    {
        lock (_gate)
        {
            _disposed = true;
            connection.Close(clock.Now);
            OnChanged();
        }

        base.Dispose(disposing);
    }

    private void OnChanged()
    {
        if (connection.State == UtpState.Closed)
        {
            closed(this);
        }

        if (connection.Available > 0 || connection.PeerHasFinished || connection.State > UtpState.Open)
        {
            _reader.Wake();
        }

        _writer.Wake();
        clock.RingBy(connection.Deadline);
    }

    private void ThrowIfEnded(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (connection.State > UtpState.Open)
        {
            throw new IOException(_disposed ? "The uTP connection is closed." : $"{peer} {connection.Failure} over uTP.");
        }
    }
}
