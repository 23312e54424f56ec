using System.Buffers.Binary;
using System.Net;
using Spate.Wire;

namespace Spate.Simulation.Tests.Swarms;

/// <summary>What each dishonest <see cref="Conduct"/> does on one connection.</summary>
internal sealed class Mischief(Conduct conduct, Payload payload, Random random)
{
    public bool HasOutbursts => conduct is Conduct.HitAndRun or Conduct.Poisoning or Conduct.Fickle or Conduct.Flooding or Conduct.Deaf;

    public void Rewrite(Message message, MessageWriter output)
    {
        byte[] body = message.Payload.ToArray();
        bool isBlock = message.Type == MessageType.Piece;
        bool isMetadata =
            message.Type == MessageType.Hashes || (message.Type == MessageType.Extended && body[0] == (byte)Extension.Metadata);
        switch (conduct)
        {
            case Conduct.Corrupting when isBlock && random.OneIn(3):
            case Conduct.HitAndRun when isBlock:
            case Conduct.Forging when isMetadata:
                body[^1] ^= 1;
                break;
            case Conduct.Garbling when body.Length > 0 && random.OneIn(8):
                body[random.Next(Math.Min(body.Length, 64))] ^= (byte)(1 << random.Next(8));
                break;
            case Conduct.Stalling when isBlock || isMetadata:
            case Conduct.Forgetful when isBlock && random.OneIn(4):
                return;
            case Conduct.Refusing when isBlock:
                output.Write(MessageType.Reject, message.ReadPiece(out _));
                return;
        }

        output.Write(message.Type, body);
        if (conduct == Conduct.HitAndRun && isBlock)
        {
            output.Write(MessageType.Choke);
        }
    }

    /// <summary>Writes what the peer says of its own accord.</summary>
    public void Outburst(MessageWriter output)
    {
        switch (conduct)
        {
            case Conduct.HitAndRun:
                output.Write(MessageType.Unchoke);
                break;
            case Conduct.Poisoning:
                Repeat(4, () => Poison(output));
                break;
            case Conduct.Fickle:
                Repeat(random.Next(1, 6), () => ChangeMind(output));
                break;
            default:
                Flood(output);
                break;
        }
    }

    private static void Repeat(int count, Action action)
    {
        for (int i = 0; i < count; i++)
        {
            action();
        }
    }

    private Block AnyBlock()
    {
        int piece = random.Next(payload.Layout.PieceCount);
        int size = payload.Layout.DataSizeOf(piece);
        return Block.At(piece, random.Next(Block.CountIn(size)), size);
    }

    private void Poison(MessageWriter output)
    {
        Block block = AnyBlock();
        byte[] message = new byte[MessageWriter.PieceHeaderLength + block.Length];
        MessageWriter.WritePieceHeader(message, block);
        output.Write(MessageType.Piece, message.AsSpan(5));
    }

    private void ChangeMind(MessageWriter output)
    {
        Block block = AnyBlock();
        MessageType type = random.Pick(
            MessageType.Choke, MessageType.Unchoke, MessageType.Unchoke, MessageType.Interested, MessageType.NotInterested,
            MessageType.HaveAll, MessageType.HaveNone, MessageType.Have, MessageType.AllowedFast, MessageType.Reject, MessageType.Cancel,
            MessageType.Extended);
        switch (type)
        {
            case MessageType.Have or MessageType.AllowedFast:
                output.Write(type, block.Piece);
                break;
            case MessageType.Reject or MessageType.Cancel:
                output.Write(type, block);
                break;
            case MessageType.Extended:
                byte[] index = new byte[4];
                BinaryPrimitives.WriteInt32BigEndian(index, block.Piece);
                output.Extended((byte)Extension.DontHave, index);
                break;
            default:
                output.Write(type);
                break;
        }
    }

    private void Flood(MessageWriter output)
    {
        output.Write(MessageType.Interested);

        // Most are short, or a run would be spent on copying them.
        Repeat(8, () => output.Write(MessageType.Request, AnyBlock()));
        Repeat(random.OneIn(20) ? 5000 : 50, () => output.Write(MessageType.Request, AnyBlock() with { Length = 1 }));
        Repeat(4, () => output.Extended((byte)Extension.Metadata, new MetadataMessage(MetadataMessageType.Request, 0).ToBytes()));
        PexEntry[] ghosts = [.. Enumerable.Range(0, 3).Select(_ =>
            new PexEntry(new IPEndPoint(new IPAddress([198, 19, 0, (byte)random.Next(1, 9)]), 6881), PexTraits.HolePunch))];
        output.Extended((byte)Extension.PeerExchange, PexMessage.Write(ghosts, []));
    }
}
