using System.Buffers.Binary;

namespace Spate.WebRtc.Sctp;

/// <summary>
/// As much of SCTP (RFC 9260) as one reliable, ordered stream needs. After any call, <see cref="Transmit"/> sends what is due.
/// </summary>
internal sealed class SctpAssociation
{
    private const ushort OutgoingResetRequest = 13;

    private readonly uint _tag;
    private readonly PacketWriter _writer;
    private readonly SctpHandshake _handshake;
    private readonly IChunkConsumer _consumer;
    private SctpReceiver? _receiver;

    public SctpAssociation(SctpParameters local, PacketWriter writer, IChunkConsumer consumer)
    {
        _tag = local.Tag;
        _writer = writer;
        _consumer = consumer;
        _handshake = new SctpHandshake(local, writer);
        Sender = new SctpSender(local.FirstTsn);
    }

    public SctpSender Sender { get; }

    public bool IsEstablished => _receiver is not null;

    public bool IsClosed { get; private set; }

    public TimeSpan Deadline =>
        IsClosed ? Moments.Never : _receiver is null ? _handshake.Deadline : Moments.Min(Sender.Deadline, _receiver.Deadline);

    public void Receive(ReadOnlySpan<byte> packet, TimeSpan now)
    {
        if (!SctpPacket.IsIntact(packet))
        {
            return;
        }

        uint tag = SctpPacket.TagOf(packet);
        var chunks = new FieldReader(packet[SctpPacket.HeaderLength..]);
        while (!IsClosed && chunks.MoveNext() && tag == TagExpectedOn(chunks) && ReceiveChunk(chunks, now))
        {
        }
    }

    public void Transmit(TimeSpan now)
    {
        if (IsClosed)
        {
            return;
        }

        if (_receiver is null)
        {
            _handshake.Tick(now);
            return;
        }

        _receiver.Transmit(_writer, now);
        Sender.Transmit(_writer, now);
        _writer.Flush();
        if (Sender.HasGivenUp)
        {
            Close(ChunkType.Abort);
        }
    }

    public void Abort() => Close(ChunkType.Abort);

    // An ABORT may say, by its lowest flag, that it bears its sender's own tag.
    private uint TagExpectedOn(FieldReader chunk) => chunk.Chunk switch
    {
        ChunkType.Init => 0,
        ChunkType.Abort when (chunk.Flags & 1) != 0 => _writer.Tag,
        _ => _tag,
    };

    /// <summary>Returns whether to read on in the packet.</summary>
    private bool ReceiveChunk(FieldReader chunk, TimeSpan now)
    {
        switch (chunk.Chunk)
        {
            case ChunkType.Init or ChunkType.InitAck or ChunkType.CookieEcho or ChunkType.CookieAck:
                _handshake.Receive(chunk.Chunk, chunk.Value);
                AdoptPeer();
                return chunk.Chunk is ChunkType.CookieEcho or ChunkType.CookieAck;
            case ChunkType.Abort:
                IsClosed = true;
                return false;
            case var _ when _receiver is null:
                return false;
            case ChunkType.Data:
                _receiver.Receive(chunk.Value, chunk.Flags, now);
                return true;
            case ChunkType.Sack:
                Sender.ReceiveSack(chunk.Value, now);
                return true;
            case ChunkType.Heartbeat when chunk.Value.Length <= PacketWriter.MaxValueLength:
                chunk.Value.CopyTo(_writer.Add(ChunkType.HeartbeatAck, chunk.Value.Length));
                return true;
            case ChunkType.Shutdown:
                Close(ChunkType.ShutdownAck);
                return false;
            case ChunkType.Reconfigure when EndsStream(chunk.Value, _receiver):
                Close(ChunkType.Abort);
                return false;
            default:
                // Of an unknown chunk, the top bit says that it may be skipped.
                return chunk.Chunk is ChunkType.Error or ChunkType.HeartbeatAck or >= (ChunkType)0x80;
        }
    }

    // When handshakes cross, the peer may settle on another tag than it first named. Once data has come, it is too late.
    private void AdoptPeer()
    {
        if (_handshake.Peer is { } peer && peer.Tag != _writer.Tag && _receiver is not { HasBegun: true })
        {
            _writer.Tag = peer.Tag;
            Sender.PeerWindow = peer.Window;
            _receiver = new SctpReceiver(peer.FirstTsn, _consumer);
        }
    }

    /// <summary>Whether the peer resets its stream (RFC 6525), and all that it sent is here. If not, it will ask again.</summary>
    private static bool EndsStream(ReadOnlySpan<byte> value, SctpReceiver receiver)
    {
        for (var parameters = new FieldReader(value); parameters.MoveNext();)
        {
            if (parameters is { Kind: OutgoingResetRequest, Value.Length: >= 12 })
            {
                return receiver.HasAllUpTo(BinaryPrimitives.ReadUInt32BigEndian(parameters.Value[8..]));
            }
        }

        return false;
    }

    private void Close(ChunkType farewell)
    {
        if (!IsClosed && IsEstablished)
        {
            _writer.SendAlone(farewell, [], _writer.Tag);
        }

        IsClosed = true;
    }
}
