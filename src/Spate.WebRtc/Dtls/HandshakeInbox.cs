namespace Spate.WebRtc.Dtls;

/// <summary>Hands datagrams to the thread that runs a handshake. They may come before it starts, and after it ends.</summary>
internal sealed class HandshakeInbox
{
    private readonly Queue<byte[]> _datagrams = new();
    private bool _closed;

    public void Add(ReadOnlySpan<byte> datagram)
    {
        lock (_datagrams)
        {
            if (_datagrams.Count < WebRtcLimits.HandshakeDatagrams)
            {
                _datagrams.Enqueue(datagram.ToArray());
                Monitor.Pulse(_datagrams);
            }
        }
    }

    /// <summary>The next datagram, or null if none comes in time.</summary>
    /// <exception cref="IOException">The inbox is closed.</exception>
    public byte[]? Take(int milliseconds)
    {
        lock (_datagrams)
        {
            if (_datagrams.Count == 0 && !_closed)
            {
                Monitor.Wait(_datagrams, milliseconds);
            }

            return _closed ? throw new IOException("The connection was closed.") : _datagrams.TryDequeue(out byte[]? next) ? next : null;
        }
    }

    /// <summary>Ends the handshake's wait, and returns what it did not take.</summary>
    public byte[][] Close()
    {
        lock (_datagrams)
        {
            _closed = true;
            Monitor.Pulse(_datagrams);
            byte[][] rest = [.. _datagrams];
            _datagrams.Clear();
            return rest;
        }
    }
}
