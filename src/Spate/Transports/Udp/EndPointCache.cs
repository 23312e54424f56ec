using System.Net;

namespace Spate.Transports.Udp;

/// <summary>Remembers recent senders, so that a stream of datagrams makes no garbage. For one thread at a time.</summary>
internal sealed class EndPointCache
{
    private const int Slots = 1024;

    private readonly (SocketAddress? Address, IPEndPoint EndPoint)[] _recent = new (SocketAddress?, IPEndPoint)[Slots];
    private readonly IPEndPoint _factory = new(IPAddress.Any, 0);

    public IPEndPoint Get(SocketAddress address)
    {
        ref (SocketAddress? Address, IPEndPoint EndPoint) slot = ref _recent[address.GetHashCode() & (Slots - 1)];
        if (!address.Equals(slot.Address))
        {
            var copy = new SocketAddress(address.Family, address.Size);
            address.Buffer[..address.Size].CopyTo(copy.Buffer);
            slot = (copy, ((IPEndPoint)_factory.Create(address)).Unmapped());
        }

        return slot.EndPoint;
    }
}
