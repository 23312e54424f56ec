using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace Spate.Transports.Udp;

/// <summary>Sends datagrams straight from the listening sockets.</summary>
internal sealed class SocketLink(IReadOnlyList<Socket> sockets) : IDatagramLink
{
    private const int IPv6Level = 41;

    private readonly Socket? _v4 = sockets.FirstOrDefault(socket => socket.AddressFamily == AddressFamily.InterNetwork);
    private readonly Socket? _v6 = sockets.FirstOrDefault(socket => socket.AddressFamily == AddressFamily.InterNetworkV6);
    private readonly SocketAddress _v4Target = new(AddressFamily.InterNetwork);
    private readonly SocketAddress _v6Target = new(AddressFamily.InterNetworkV6);
    private readonly Lock _gate = new();

    // Linux counts its own bookkeeping against the buffer, and reports twice the size to make up for that.
    public int BurstCapacity { get; } = sockets.Select(socket => socket.ReceiveBufferSize).DefaultIfEmpty().Min() / 2;

    public bool Reaches(AddressFamily family) => SocketOf(family) is { SafeHandle.IsClosed: false };

    public void Send(ReadOnlySpan<byte> datagram, EndPoint receiver)
    {
        if (receiver is IPEndPoint address)
        {
            Send(datagram, address, whole: false);
        }
    }

    public bool SendWhole(ReadOnlySpan<byte> datagram, IPEndPoint receiver) => Send(datagram, receiver, whole: true);

    private Socket? SocketOf(AddressFamily family) => family == AddressFamily.InterNetwork ? _v4 : _v6;

    private bool Send(ReadOnlySpan<byte> datagram, IPEndPoint receiver, bool whole)
    {
        if (SocketOf(receiver.AddressFamily) is not { } socket)
        {
            return true;
        }

        lock (_gate)
        {
            try
            {
                if (whole)
                {
                    SendUnfragmented(socket, datagram, Serialize(receiver));
                }
                else
                {
                    socket.SendTo(datagram, SocketFlags.None, Serialize(receiver));
                }

                return true;
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException)
            {
                return error is not SocketException { SocketErrorCode: SocketError.MessageSize };
            }
        }
    }

    private static void SendUnfragmented(Socket socket, ReadOnlySpan<byte> datagram, SocketAddress receiver)
    {
        ForbidFragments(socket, true);
        try
        {
            socket.SendTo(datagram, SocketFlags.None, receiver);
        }
        finally
        {
            ForbidFragments(socket, false);
        }
    }

    private static void ForbidFragments(Socket socket, bool forbid)
    {
        if (socket.AddressFamily == AddressFamily.InterNetwork)
        {
            socket.DontFragment = forbid;
        }
        else
        {
            int dontFragment = OperatingSystem.IsWindows() ? 14 : 62;
            socket.SetRawSocketOption(IPv6Level, dontFragment, BitConverter.GetBytes(forbid ? 1 : 0));
        }
    }

    // IPEndPoint.Serialize allocates. Past the family, sockaddr_in and sockaddr_in6 are laid out alike on every system.
    private SocketAddress Serialize(IPEndPoint receiver)
    {
        bool isV4 = receiver.AddressFamily == AddressFamily.InterNetwork;
        SocketAddress target = isV4 ? _v4Target : _v6Target;
        Span<byte> bytes = target.Buffer.Span;
        BinaryPrimitives.WriteUInt16BigEndian(bytes[2..], (ushort)receiver.Port);
        receiver.Address.TryWriteBytes(bytes[(isV4 ? 4 : 8)..], out _);
        if (!isV4)
        {
            BitConverter.TryWriteBytes(bytes[24..], (uint)receiver.Address.ScopeId);
        }

        return target;
    }
}
