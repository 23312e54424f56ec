using System.Net;
using Spate.Bencode;
using Spate.Limits;

namespace Spate.Discovery.Krpc;

internal enum KrpcKind : byte
{
    Query = (byte)'q',
    Response = (byte)'r',
    Error = (byte)'e',
}

/// <summary>A query or response that has arrived. It owns its bytes, so it may be kept.</summary>
public sealed class KrpcMessage
{
    private KrpcMessage(BencodeElement root, KrpcKind kind, ReadOnlyMemory<byte> transaction, IPEndPoint sender)
    {
        Root = root;
        Kind = kind;
        Transaction = transaction;
        Sender = sender;
    }

    /// <summary>Where it came from.</summary>
    public IPEndPoint Sender { get; }

    /// <summary>The method of a query; null for a response.</summary>
    public string? Method => Kind == KrpcKind.Query && Root.TryGetString("q"u8, out string? method) ? method : null;

    /// <summary>The arguments of a query, or the values of a response. The sender may have left them out.</summary>
    public BencodeElement Body => Root[Kind == KrpcKind.Query ? "a"u8 : "r"u8];

    /// <summary>The whole message.</summary>
    public BencodeElement Root { get; }

    /// <summary>Whether the sender says that it answers no queries (BEP 43).</summary>
    public bool IsFromReadOnlyNode => Root.TryGetInt64("ro"u8, out long flag) && flag != 0;

    internal KrpcKind Kind { get; }

    internal ReadOnlyMemory<byte> Transaction { get; }

    internal static KrpcMessage? TryRead(ReadOnlySpan<byte> datagram, IPEndPoint sender) =>
        datagram.Length <= DhtLimits.MessageBytes
        && BencodeDocument.TryParse(datagram.ToArray(), out BencodeDocument? document, new() { MaxDepth = DhtLimits.MessageDepth })
        && document.RootElement.TryGetMemory("t"u8, out ReadOnlyMemory<byte> transaction)
        && transaction.Length <= DhtLimits.TransactionIdBytes
        && document.RootElement.TryGetBytes("y"u8, out ReadOnlySpan<byte> kind)
        && kind is [(byte)'q' or (byte)'r' or (byte)'e']
            ? new KrpcMessage(document.RootElement, (KrpcKind)kind[0], transaction, sender)
            : null;

    internal KrpcException? ToError() => Kind != KrpcKind.Error
        ? null
        : new KrpcException(
            Root["e"u8][0].TryGetInt32(out int code) ? (KrpcError)code : KrpcError.None,
            Root["e"u8][1].TryGetBytes(out ReadOnlySpan<byte> text) ? RemoteText.Clean(text) : "The node gave no reason.");
}
