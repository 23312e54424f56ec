using System.Buffers.Binary;
using System.Net;
using System.Text;
using Spate.Bencode;
using Spate.Bencode.Nodes;
using Spate.Limits;
using Spate.Wire;

namespace Spate.Discovery.Krpc;

/// <summary>Writes the dictionary around a message's body, and returns the length.</summary>
internal static class KrpcEnvelope
{
    private const int Overhead = 128;

    public static byte[] EncodeBody(BencodeDictionary body, string method, string parameterName)
    {
        ArgumentNullException.ThrowIfNull(body, parameterName);
        byte[] bytes = body.Encode();
        return bytes.Length + Encoding.UTF8.GetByteCount(method) + Overhead <= DhtLimits.MessageBytes
            ? bytes
            : throw new ArgumentException($"A KRPC message holds at most {DhtLimits.MessageBytes} bytes.", parameterName);
    }

    public static int WriteQuery(Span<byte> packet, int transaction, string method, ReadOnlySpan<byte> arguments, bool readOnly)
    {
        Span<byte> id = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(id, transaction);
        var writer = new BencodeWriter(packet);
        writer.WriteStartDictionary();
        writer.WriteRawValue("a"u8, arguments);
        writer.WriteString("q"u8, method);
        if (readOnly)
        {
            writer.WriteInteger("ro"u8, 1);
        }

        return Finish(ref writer, id, KrpcKind.Query);
    }

    public static int WriteResponse(Span<byte> packet, KrpcMessage query, ReadOnlySpan<byte> values)
    {
        var writer = new BencodeWriter(packet);
        writer.WriteStartDictionary();
        WriteAddress(ref writer, query.Sender);
        writer.WriteRawValue("r"u8, values);
        return Finish(ref writer, query.Transaction.Span, KrpcKind.Response);
    }

    public static int WriteError(Span<byte> packet, KrpcMessage query, KrpcError code, string message)
    {
        var writer = new BencodeWriter(packet);
        writer.WriteStartDictionary();
        writer.WriteStartList("e"u8);
        writer.WriteInteger((int)code);
        writer.WriteString(RemoteText.Clean(message));
        writer.WriteEndList();
        WriteAddress(ref writer, query.Sender);
        return Finish(ref writer, query.Transaction.Span, KrpcKind.Error);
    }

    // BEP 42: this is how a node learns its external address.
    private static void WriteAddress(ref BencodeWriter writer, IPEndPoint asker) =>
        writer.WriteString("ip"u8, CompactEndPoint.ToBytes(asker));

    private static int Finish(ref BencodeWriter writer, scoped ReadOnlySpan<byte> transaction, KrpcKind kind)
    {
        writer.WriteString("t"u8, transaction);
        writer.WriteString("y"u8, [(byte)kind]);
        writer.WriteEndDictionary();
        return writer.BytesWritten;
    }
}
