using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Spate.Transports.PortMapping;

/// <summary>The Port Control Protocol (RFC 6887).</summary>
internal sealed class Pcp(Router router, TimeProvider time) : IPortMappingProtocol
{
    private const byte Version = 2;
    private const byte MapOperation = 1;
    private const byte ReplyFlag = 128;

    // Requests and replies are laid out alike.
    private const int MessageLength = 60;
    private const int LifetimeAt = 4;
    private const int ClientAddressAt = 8;
    private const int NonceAt = 24;
    private const int ProtocolAt = 36;
    private const int PortAt = 40;
    private const int ExternalPortAt = 42;
    private const int ExternalAddressAt = 44;

    // Shows the router that a renewal or a removal comes from the mapping's owner.
    private readonly byte[] _nonce = RandomNumberGenerator.GetBytes(ProtocolAt - NonceAt);

    public string Name => "PCP";

    public async Task<PortLease> MapAsync(ProtocolType protocol, int port, int wantedExternalPort, CancellationToken cancellationToken)
    {
        byte[] reply = await AskAsync(protocol, port, wantedExternalPort, PortLease.WantedSeconds, cancellationToken).ConfigureAwait(false);
        return new PortLease(
            protocol,
            port,
            BinaryPrimitives.ReadUInt16BigEndian(reply.AsSpan(ExternalPortAt)),
            new IPAddress(reply.AsSpan(ExternalAddressAt..MessageLength)).Unmapped(),
            TimeSpan.FromSeconds(BinaryPrimitives.ReadUInt32BigEndian(reply.AsSpan(LifetimeAt))));
    }

    public Task UnmapAsync(PortLease lease, CancellationToken cancellationToken) =>
        AskAsync(lease.Protocol, lease.Port, externalPort: 0, seconds: 0, cancellationToken);

    private async Task<byte[]> AskAsync(ProtocolType protocol, int port, int externalPort, int seconds, CancellationToken cancellationToken)
    {
        byte[] request = new byte[MessageLength];
        (request[0], request[1], request[ProtocolAt]) = (Version, MapOperation, (byte)protocol);
        BinaryPrimitives.WriteInt32BigEndian(request.AsSpan(LifetimeAt), seconds);
        router.Local.V4!.MapToIPv6().TryWriteBytes(request.AsSpan(ClientAddressAt), out _);
        _nonce.CopyTo(request, NonceAt);
        BinaryPrimitives.WriteUInt16BigEndian(request.AsSpan(PortAt), (ushort)port);
        BinaryPrimitives.WriteUInt16BigEndian(request.AsSpan(ExternalPortAt), (ushort)externalPort);
        IPAddress.Any.MapToIPv6().TryWriteBytes(request.AsSpan(ExternalAddressAt), out _);

        var target = new IPEndPoint(router.Address, router.ControlPort);
        byte[] reply = await router.AskAsync(request, target, got => IsRefusal(got) || IsGrant(got), time, cancellationToken)
            .ConfigureAwait(false);
        return IsGrant(reply) ? reply : throw new IOException($"The router {router.Address} refused with result {reply[3]}.");
    }

    // A router that knows only NAT-PMP has its result in the same place.
    private static bool IsRefusal(byte[] reply) => reply is [_, >= ReplyFlag, _, not 0, ..];

    private bool IsGrant(byte[] reply) => reply is [Version, MapOperation | ReplyFlag, _, 0, ..]
        && reply.Length >= MessageLength
        && reply.AsSpan(NonceAt..ProtocolAt).SequenceEqual(_nonce);
}
