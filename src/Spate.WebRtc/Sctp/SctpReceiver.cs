using System.Buffers.Binary;

namespace Spate.WebRtc.Sctp;

/// <summary>Takes what arrives, in order.</summary>
internal interface IChunkConsumer
{
    /// <summary>The bytes that it has taken and still holds. They count against the receive window.</summary>
    int Unread { get; }

    void Consume(DataHeader header, ReadOnlySpan<byte> payload);
}

/// <summary>Puts chunks in order and acknowledges them. With one ordered stream, the order of TSNs is the order of bytes.</summary>
internal sealed class SctpReceiver(uint firstTsn, IChunkConsumer consumer)
{
    private const int MostGapReports = 128;

    private static readonly TimeSpan AckDelay = TimeSpan.FromMilliseconds(25);

    // Chunks beyond a gap, by a TSN that does not wrap around.
    private readonly SortedList<long, (DataHeader Header, byte[] Payload)> _early = [];
    private long _next = firstTsn;
    private int _earlyBytes;
    private int _unacknowledged;
    private int _advertised = WebRtcLimits.ReceiveWindow;

    /// <summary>When an acknowledgement is due.</summary>
    public TimeSpan Deadline { get; private set; } = Moments.Never;

    public bool HasBegun => _next != firstTsn;

    private int Window => Math.Max(0, WebRtcLimits.ReceiveWindow - consumer.Unread - _earlyBytes);

    public bool HasAllUpTo(uint tsn) => (int)(tsn - (uint)_next) < 0;

    public void Receive(ReadOnlySpan<byte> value, byte flags, TimeSpan now)
    {
        if (value.Length <= DataHeader.Length)
        {
            return;
        }

        var header = DataHeader.Read(value, flags);
        ReadOnlySpan<byte> payload = value[DataHeader.Length..];
        int ahead = (int)(BinaryPrimitives.ReadUInt32BigEndian(value) - (uint)_next);
        bool mayWait = false;

        // Early chunks do not count against the one that they wait for, or a gap might never be filled.
        if (ahead == 0 && consumer.Unread < WebRtcLimits.ReceiveWindow)
        {
            mayWait = _early.Count == 0 && (header.Marks & DataMarks.AckNow) == 0 && ++_unacknowledged < 2;
            consumer.Consume(header, payload);
            _next++;
            ConsumeEarly();
        }
        else if (ahead is > 0 and < WebRtcLimits.ChunksInFlight && payload.Length <= Window
            && _early.TryAdd(_next + ahead, (header, payload.ToArray())))
        {
            _earlyBytes += payload.Length;
        }

        Deadline = Moments.Min(Deadline, mayWait ? now + AckDelay : now);
    }

    /// <summary>Writes an acknowledgement if one is due, or if the reader has made much room.</summary>
    public void Transmit(PacketWriter writer, TimeSpan now)
    {
        if (now < Deadline && Window - _advertised < WebRtcLimits.ReceiveWindow / 4)
        {
            return;
        }

        Span<byte> gaps = stackalloc byte[_early.Count == 0 ? 0 : 4 * MostGapReports];
        int reports = WriteGapReports(gaps);
        (_advertised, _unacknowledged, Deadline) = (Window, 0, Moments.Never);
        Span<byte> sack = writer.Add(ChunkType.Sack, 12 + (4 * reports));
        BinaryPrimitives.WriteUInt32BigEndian(sack, (uint)(_next - 1));
        BinaryPrimitives.WriteInt32BigEndian(sack[4..], _advertised);
        BinaryPrimitives.WriteUInt16BigEndian(sack[8..], (ushort)reports);
        BinaryPrimitives.WriteUInt16BigEndian(sack[10..], 0);
        gaps[..(4 * reports)].CopyTo(sack[12..]);
    }

    private void ConsumeEarly()
    {
        for (; _early.Count > 0 && _early.GetKeyAtIndex(0) == _next; _next++)
        {
            (DataHeader header, byte[] payload) = _early.GetValueAtIndex(0);
            _early.RemoveAt(0);
            _earlyBytes -= payload.Length;
            consumer.Consume(header, payload);
        }
    }

    private int WriteGapReports(Span<byte> gaps)
    {
        int reports = 0;
        for (int i = 0; i < _early.Count && reports < MostGapReports; i++, reports++)
        {
            long first = _early.GetKeyAtIndex(i);
            while (i + 1 < _early.Count && _early.GetKeyAtIndex(i + 1) == _early.GetKeyAtIndex(i) + 1)
            {
                i++;
            }

            BinaryPrimitives.WriteUInt16BigEndian(gaps[(4 * reports)..], (ushort)(first - _next + 1));
            BinaryPrimitives.WriteUInt16BigEndian(gaps[((4 * reports) + 2)..], (ushort)(_early.GetKeyAtIndex(i) - _next + 1));
        }

        return reports;
    }
}
