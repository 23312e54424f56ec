using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace Spate.Transports.PortMapping;

/// <summary>The NAT Port Mapping Protocol (RFC 6886).</summary>
internal sealed class NatPmp(Router router, TimeProvider time) : IPortMappingProtocol
{
    private const byte AddressOperation = 0;
    private const byte ReplyFlag = 128;

    public string Name => "NAT-PMP";

    public async Task<PortLease> MapAsync(ProtocolType protocol, int port, int wantedExternalPort, CancellationToken cancellationToken)
    {
        byte[] address = await AskAsync([0, AddressOperation], replyLength: 12, cancellationToken).ConfigureAwait(false);
        byte[] request = Request(protocol, port, wantedExternalPort, PortLease.WantedSeconds);
        byte[] reply = await AskAsync(request, replyLength: 16, cancellationToken).ConfigureAwait(false);
        return new PortLease(
            protocol,
            port,
            BinaryPrimitives.ReadUInt16BigEndian(reply.AsSpan(10)),
            new IPAddress(address.AsSpan(8, 4)),
            TimeSpan.FromSeconds(BinaryPrimitives.ReadUInt32BigEndian(reply.AsSpan(12))));
    }

    public Task UnmapAsync(PortLease lease, CancellationToken cancellationToken) =>
        AskAsync(Request(lease.Protocol, lease.Port, externalPort: 0, seconds: 0), replyLength: 16, cancellationToken);

    private static byte[] Request(ProtocolType protocol, int port, int externalPort, int seconds)
    {
        byte[] request = new byte[12];
        request[1] = protocol == ProtocolType.Udp ? (byte)1 : (byte)2;
        BinaryPrimitives.WriteUInt16BigEndian(request.AsSpan(4), (ushort)port);
        BinaryPrimitives.WriteUInt16BigEndian(request.AsSpan(6), (ushort)externalPort);
        BinaryPrimitives.WriteInt32BigEndian(request.AsSpan(8), seconds);
        return request;
    }

    private async Task<byte[]> AskAsync(byte[] request, int replyLength, CancellationToken cancellationToken)
    {
        var target = new IPEndPoint(router.Address, router.ControlPort);
        byte[] reply = await router
            .AskAsync(request, target, got => got.Length >= 4 && got[1] == (request[1] | ReplyFlag), time, cancellationToken)
            .ConfigureAwait(false);
        return reply is [0, _, 0, 0, ..] && reply.Length >= replyLength
            ? reply
            : throw new IOException($"The router {router.Address} refused with result {reply[3]}.");
    }
}
