using Spate.Transports.Utp;

namespace Spate.Tests.Transports.Utp;

/// <summary>One end of a uTP connection on simulated time, with a user that writes and reads as fast as it may.</summary>
internal sealed class SimulatedPeer(Timeline timeline, SimulatedLink link, long clockOffset) : IUtpPath
{
    private readonly byte[] _buffer = new byte[64 << 10];
    private SimulatedPeer _other;
    private long _wakeAt = long.MaxValue;

    public UtpPathTraits Traits { get; init; } = new(1472, 1 << 20, OffersLargePackets: false);

    public UtpConnection Connection { get; private set; }

    public ReadOnlyMemory<byte> Unsent { get; set; }

    public MemoryStream Received { get; } = new();

    public bool IsReading { get; set; } = true;

    public long BytesSent { get; private set; }

    /// <summary>Sees each datagram on its way out, and returns what is to be sent in its place, if anything.</summary>
    public Func<byte[], byte[]> Tamper { get; set; } = datagram => datagram;

    public long Now => timeline.Now + clockOffset;

    public void Call(SimulatedPeer other)
    {
        (_other, other._other) = (other, this);

        // Both the id and the sequence numbers are about to wrap.
        Connection = UtpConnection.Call(ushort.MaxValue, 65_500, this, Traits, Now);
        Connection.Start(Now);
        Work();
    }

    public void Send(ReadOnlySpan<byte> datagram)
    {
        BytesSent += datagram.Length;
        if (Tamper(datagram.ToArray()) is { } copy)
        {
            link.Carry(copy.Length, () => _other.Receive(copy));
        }
    }

    public bool SendWhole(ReadOnlySpan<byte> datagram)
    {
        if (datagram.Length <= link.Mtu)
        {
            Send(datagram);
        }

        return true;
    }

    public void Receive(byte[] datagram)
    {
        if (UtpPacket.TryParse(datagram, out UtpPacket packet))
        {
            Connection ??= UtpConnection.Answer(packet, 65_000, this, Traits, Now);
            Connection.Receive(packet, Now);
            Work();
        }
    }

    public void Work()
    {
        Connection.Flush(Now);
        for (int count; IsReading && (count = Connection.Read(_buffer, Now)) > 0;)
        {
            Received.Write(_buffer, 0, count);
        }

        Unsent = Unsent[Connection.Write(Unsent.Span, Now)..];
        long deadline = Connection.Deadline;
        Assert.True(deadline > Now, "A deadline that has passed would keep the timer spinning.");
        if (deadline < _wakeAt)
        {
            _wakeAt = deadline;
            timeline.At(deadline - clockOffset, () => Wake(deadline));
        }
    }

    private void Wake(long deadline)
    {
        if (deadline == _wakeAt)
        {
            _wakeAt = long.MaxValue;
            Work();
        }
    }
}
