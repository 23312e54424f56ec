using System.Net;
using System.Net.Sockets;
using Spate.Limits;

namespace Spate.Transports.Routing;

/// <summary>TCP and UDP sockets on one port number, for each of some local addresses.</summary>
internal sealed class ListeningSockets : IDisposable
{
    private const int AttemptsAtAnyPort = 20;

    private ListeningSockets(int port) => Port = port;

    public int Port { get; private set; }

    public List<Socket> Tcp { get; } = [];

    public List<Socket> Udp { get; } = [];

    /// <param name="addresses">Those that this machine cannot use, such as IPv6 where it is switched off, are skipped.</param>
    /// <param name="port">0 for any.</param>
    /// <param name="create">Makes an unbound socket.</param>
    /// <exception cref="IOException">The port is busy or forbidden.</exception>
    public static ListeningSockets Open(IReadOnlyList<IPAddress> addresses, int port, Func<AddressFamily, SocketType, Socket> create)
    {
        for (int attempt = 1; ; attempt++)
        {
            var sockets = new ListeningSockets(port);
            try
            {
                foreach (IPAddress address in addresses)
                {
                    sockets.Add(address, create);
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

    public void Dispose()
    {
        Tcp.ForEach(socket => socket.Dispose());
        Udp.ForEach(socket => socket.Dispose());
    }

    private void Add(IPAddress address, Func<AddressFamily, SocketType, Socket> create)
    {
        Socket? unbound = null;
        try
        {
            unbound = create(address.AddressFamily, SocketType.Stream);
            unbound.Bind(new IPEndPoint(address, Port));
            unbound.Listen(TransportLimits.ListenBacklog);
            Port = ((IPEndPoint)unbound.LocalEndPoint!).Port;
            Tcp.Add(unbound);

            unbound = null;
            unbound = create(address.AddressFamily, SocketType.Dgram);
            unbound.Bind(new IPEndPoint(address, Port));
            Udp.Add(unbound);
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
