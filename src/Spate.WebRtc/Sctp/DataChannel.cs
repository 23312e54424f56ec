using Spate.Shared;

namespace Spate.WebRtc.Sctp;

/// <summary>One reliable data channel (RFC 8831 and 8832) as a stream of bytes: where its messages end means nothing.</summary>
internal sealed class DataChannel : IChunkConsumer
{
    private const uint ControlProtocol = 50;
    private const uint BinaryProtocol = 53;
    private const byte Open = 3;
    private const byte Ack = 2;

    // Each message costs a browser an event, so they are large.
    private const int LargestMessage = 64 * 1024;

    private readonly ByteQueue _received = new();
    private readonly int _messageSize;
    private ushort? _stream;

    /// <param name="local">Our tag and first TSN.</param>
    /// <param name="writer">Where packets go.</param>
    /// <param name="open">The stream on which to open the channel, or null to wait for the peer to.</param>
    /// <param name="maxMessageSize">The largest message that the peer takes.</param>
    public DataChannel(SctpParameters local, PacketWriter writer, ushort? open, int maxMessageSize)
    {
        Association = new SctpAssociation(local, writer, this);
        _messageSize = Math.Min(maxMessageSize, LargestMessage);
        _stream = open;
        if (open is { } stream)
        {
            // Reliable and ordered, of normal priority, with a label of ten bytes and no protocol.
            Association.Sender.Enqueue(stream, ControlProtocol, [Open, 0, 1, 0, 0, 0, 0, 0, 0, 10, 0, 0, .. "webtorrent"u8]);
        }
    }

    public SctpAssociation Association { get; }

    public bool IsOpen { get; private set; }

    public int Unread => _received.Length;

    /// <summary>Whether a waiting reader should wake. That is not worth doing for each packet of a message.</summary>
    public bool IsWorthReading { get => Unread > 0 && (field || Unread >= LargestMessage); private set; }

    public int Read(Span<byte> buffer) => _received.Dequeue(buffer);

    /// <summary>Takes as many of the bytes as there is room for, and says how many.</summary>
    public int Write(ReadOnlySpan<byte> bytes)
    {
        int taken = 0;
        while (taken < bytes.Length && IsOpen && Association.Sender.HasRoom)
        {
            int length = Math.Min(_messageSize, bytes.Length - taken);
            Association.Sender.Enqueue(_stream!.Value, BinaryProtocol, bytes.Slice(taken, length));
            taken += length;
        }

        return taken;
    }

    public void Consume(DataHeader header, ReadOnlySpan<byte> payload)
    {
        if (_stream is null && header.Protocol == ControlProtocol && (header.Marks & DataMarks.Beginning) != 0 && payload[0] == Open)
        {
            _stream = header.Stream;
            Association.Sender.Enqueue(header.Stream, ControlProtocol, [Ack]);
        }

        if (header.Stream != _stream)
        {
            return;
        }

        IsOpen = true;
        if (header.Protocol == BinaryProtocol)
        {
            _received.Enqueue(payload);
            IsWorthReading = (header.Marks & DataMarks.End) != 0;
        }
    }
}
