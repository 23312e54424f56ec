using System.Net;
using System.Net.Sockets;

namespace Spate.Transports.Udp;

/// <summary>What carries the shared port's datagrams at present: sockets, or a proxy's relay.</summary>
internal interface IDatagramLink
{
    /// <summary>How many bytes can arrive at once without any being dropped; 0 where that is not known.</summary>
    int BurstCapacity { get; }

    bool Reaches(AddressFamily family);

    void Send(ReadOnlySpan<byte> datagram, EndPoint receiver);

    /// <summary>Sends a datagram that must not be split into fragments. False if it is known to be too large.</summary>
    bool SendWhole(ReadOnlySpan<byte> datagram, IPEndPoint receiver);
}
