using Spate.Wire;

namespace Spate.Fuzz.Targets;

/// <summary>A peer's handshake and messages. Each must be written as it was read, however the stream was cut up.</summary>
internal sealed class WireTarget : FuzzTarget
{
    private const int HandshakeLength = Handshake.HeadLength + Handshake.IdLength;

    public override IEnumerable<string> Words => ["\0\0\0\0", "\0\0\0\u0001", "\0\0\0\u0005", "\0\0\0\u000D", "\0\0\0\u0031"];

    public override IEnumerable<byte[]> Seeds()
    {
        var writer = new MessageWriter();
        writer.KeepAlive();
        writer.Write(MessageType.Unchoke);
        writer.Write(MessageType.Have, 7);
        writer.Write(MessageType.Bitfield, Samples.Bytes(3));
        writer.Write(MessageType.Request, new Block(1, 0, Block.Size));
        writer.Write(MessageType.Piece, Samples.Bytes(12));
        writer.Write(MessageType.Hashes, new HashQuery(Samples.Bytes(32), 0, 0, 2, 1), Samples.Bytes(64));
        writer.Port(6881);
        writer.Extended(1, "de"u8);
        byte[] handshake = Handshake.Write(PeerFeatures.Fast, Samples.Swarm.Span, "-LT20B0-123456789012"u8);
        return [handshake, [.. handshake, .. writer.Written]];
    }

    public override bool Run(byte[] input)
    {
        try
        {
            PeerFeatures features = Handshake.ReadHead(input, out ReadOnlySpan<byte> swarm);
            Assert.True(input.StartsWith(Handshake.Write(features, swarm, [])));
            if (input.Length < HandshakeLength)
            {
                return false;
            }

            Assert.DoesNotContain(ClientNames.FromPeerId(input.AsSpan(Handshake.HeadLength..HandshakeLength)), char.IsControl);
            Assert.Equal(Rewrite(input.AsSpan(HandshakeLength), step: input.Length), Rewrite(input.AsSpan(HandshakeLength), step: 3));
            return true;
        }
        catch (ProtocolException)
        {
            return false;
        }
    }

    private static byte[] Rewrite(ReadOnlySpan<byte> stream, int step)
    {
        var writer = new MessageWriter();
        for (int start = 0, end = 0; end < stream.Length;)
        {
            end = Math.Min(end + step, stream.Length);
            var reader = new MessageReader(stream[start..end]);
            while (reader.TryRead(out Message message))
            {
                int before = writer.Length;
                Write(writer, message);
                Assert.True(stream[..(start + reader.Consumed)].EndsWith(writer.Written[before..]));
            }

            start += reader.Consumed;
        }

        return writer.Written.ToArray();
    }

    private static void Write(MessageWriter writer, Message message)
    {
        switch (message.Type)
        {
            case MessageType.Have or MessageType.Suggest or MessageType.AllowedFast:
                writer.Write(message.Type, message.ReadIndex());
                break;
            case MessageType.Request or MessageType.Cancel or MessageType.Reject:
                writer.Write(message.Type, message.ReadBlock());
                break;
            case MessageType.Piece:
                byte[] header = new byte[MessageWriter.PieceHeaderLength];
                MessageWriter.WritePieceHeader(header, message.ReadPiece(out ReadOnlySpan<byte> data));
                writer.Write(message.Type, [.. header[5..], .. data]);
                break;
            case MessageType.Port:
                writer.Port(message.ReadPort());
                break;
            case MessageType.Extended:
                writer.Extended(message.ReadExtended(out ReadOnlySpan<byte> body), body);
                break;
            case MessageType.HashRequest or MessageType.Hashes or MessageType.HashReject:
                writer.Write(message.Type, message.ReadHashQuery(out ReadOnlySpan<byte> hashes), hashes);
                break;
            default:
                writer.Write(message.Type, message.Payload);
                break;
        }
    }
}
