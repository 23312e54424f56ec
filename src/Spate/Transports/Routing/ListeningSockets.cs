using System.Net;
using System.Net.Sockets;
using Spate.Limits;
using Spate.Transports.Tcp;
using Spate.Transports.Udp;

namespace Spate.Transports.Routing;

/// <summary>TCP and UDP sockets on one port number, for each of some local addresses.</summary>
internal sealed class ListeningSockets : IDisposable
{
    private const int AttemptsAtAnyPort = 20;

    private ListeningSockets(int port) => Port = port;

    public int Port { get; private set; }

    public List<Socket> Udp { get; } = [];

    private List<Socket> Tcp { get; } = [];

    /// <param name="local">Addresses that this machine cannot use, such as IPv6 where it is switched off, are skipped.</param>
    /// <param name="port">0 for any.</param>
    /// <param name="tcp">False to leave the TCP port closed.</param>
    /// <exception cref="IOException">The port is busy or forbidden.</exception>
    public static ListeningSockets Open(LocalInterface local, int port, bool tcp)
    {
        for (int attempt = 1; ; attempt++)
        {
            var sockets = new ListeningSockets(port);
            try
            {
                foreach (IPAddress address in local.Addresses)
                {
                    if (tcp)
                    {
                        sockets.Add(local, address, SocketType.Stream);
                    }

                    sockets.Add(local, address, SocketType.Dgram);
                }

                return sockets;
            }
            catch (SocketException error)
            {
                sockets.Dispose();

                // The system picks a port that is free for the first socket, which says nothing about the others.
                if (port != 0 || attempt == AttemptsAtAnyPort)
                {
                    throw new IOException(
                        error.SocketErrorCode == SocketError.AddressAlreadyInUse
                            ? $"Port {port} is already in use."
                            : $"Cannot listen on port {port}: {error.Message}.",
                        error);
                }
            }
        }
    }

    /// <summary>Puts the sockets to work until they are disposed.</summary>
    public void Serve(SharedDatagramSocket datagrams, Action<PeerChannel> accepted)
    {
        Udp.ForEach(DatagramReceiver.Prepare);
        (datagrams.Port, datagrams.Link) = (Port, new SocketLink(Udp));
        Udp.ForEach(socket => _ = DatagramReceiver.RunAsync(socket, datagrams.Deliver, datagrams.EndBurst));
        Tcp.ForEach(listener => _ = TcpAcceptor.RunAsync(listener, accepted));
    }

    public void Dispose()
    {
        Tcp.ForEach(socket => socket.Dispose());
        Udp.ForEach(socket => socket.Dispose());
    }

    private void Add(LocalInterface local, IPAddress address, SocketType type)
    {
        Socket? unbound = null;
        try
        {
            unbound = local.CreateSocket(address.AddressFamily, type);
            unbound.Bind(new IPEndPoint(address, Port));
            if (type == SocketType.Stream)
            {
                unbound.Listen(TransportLimits.ListenBacklog);
            }

            Port = ((IPEndPoint)unbound.LocalEndPoint!).Port;
            (type == SocketType.Stream ? Tcp : Udp).Add(unbound);
            unbound = null;
        }
        catch (SocketException error) when (error.SocketErrorCode
            is SocketError.AddressFamilyNotSupported or SocketError.ProtocolNotSupported or SocketError.AddressNotAvailable)
        {
            // The other addresses still serve.
        }
        finally
        {
            unbound?.Dispose();
        }
    }
}
