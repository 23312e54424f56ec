namespace Spate.Transports.Utp;

/// <summary>Where one connection's datagrams go.</summary>
internal interface IUtpPath
{
    void Send(ReadOnlySpan<byte> datagram);

    /// <summary>Sends a datagram that must not be split into fragments. False if it is known to be too large.</summary>
    bool SendWhole(ReadOnlySpan<byte> datagram);
}
