using System.Net;
using System.Net.Sockets;

namespace Spate.Wire;

internal enum HolePunchType : byte
{
    Rendezvous,
    Connect,
    Error,
}

internal enum HolePunchError : byte
{
    None,
    NoSuchPeer,
    NotConnected,
    NoSupport,
    NoSelf,
}

/// <summary>BEP 55: two peers behind NAT ask a third, to which both are connected, to have them dial each other at once.</summary>
internal readonly record struct HolePunchMessage(HolePunchType Type, IPEndPoint Target, HolePunchError Error = HolePunchError.None)
{
    public static HolePunchMessage Read(ReadOnlySpan<byte> body)
    {
        int size = body is [_, 1, ..] ? CompactEndPoint.V6Size : CompactEndPoint.V4Size;
        if (body.Length < 2 + size || body[1] > 1)
        {
            throw new ProtocolException("It sent a malformed hole punch message.");
        }

        // libtorrent leaves the error code out of all but error messages.
        HolePunchError error = body.Length >= 6 + size ? (HolePunchError)body[5 + size] : HolePunchError.None;
        return new HolePunchMessage((HolePunchType)body[0], CompactEndPoint.Read(body.Slice(2, size)), error);
    }

    public byte[] ToBytes()
    {
        byte family = Target.AddressFamily == AddressFamily.InterNetworkV6 ? (byte)1 : (byte)0;
        return [(byte)Type, family, .. CompactEndPoint.ToBytes(Target), 0, 0, 0, (byte)Error];
    }
}
