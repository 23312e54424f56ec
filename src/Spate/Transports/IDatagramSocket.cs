using System.Net;

namespace Spate.Transports;

/// <summary>Looks at a datagram, which is valid only during the call, and returns whether it was this protocol's.</summary>
internal delegate bool DatagramHandler(ReadOnlySpan<byte> datagram, IPEndPoint sender);

/// <summary>One UDP port, IPv4 and IPv6, shared by uTP, the DHT and UDP trackers.</summary>
internal interface IDatagramSocket
{
    int Port { get; }

    /// <summary>Sends without waiting. What cannot be sent is dropped, as the network might have done.</summary>
    void Send(ReadOnlySpan<byte> datagram, EndPoint receiver);

    /// <summary>Offers each datagram to the handler until the result is disposed.</summary>
    IDisposable Subscribe(DatagramHandler handler);
}
