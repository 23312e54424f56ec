using System.Net;
using System.Net.Sockets;
using Spate.Limits;

namespace Spate.Transports.Udp;

internal static class DatagramReceiver
{
    // A burst is cut short after this much, so that acknowledgements flow while a fast sender keeps the socket full.
    private const int BurstDatagrams = 64;
    private const int BurstBytes = 512 << 10;

    /// <summary>Delivers the socket's datagrams until it is disposed, and says when each burst of them ends.</summary>
    public static async Task RunAsync(Socket socket, Action<ReadOnlySpan<byte>, IPEndPoint> deliver, Action endBurst)
    {
        byte[] buffer = GC.AllocateUninitializedArray<byte>(ushort.MaxValue);
        var sender = new SocketAddress(socket.AddressFamily);
        var senders = new EndPointCache();
        (int datagrams, int bytes) = (0, 0);
        while (true)
        {
            try
            {
                ValueTask<int> receiving = socket.ReceiveFromAsync(buffer, SocketFlags.None, sender);
                if (datagrams > 0 && (!receiving.IsCompleted || datagrams >= BurstDatagrams || bytes >= BurstBytes))
                {
                    (datagrams, bytes) = (0, 0);
                    endBurst();
                }

                int length = await receiving.ConfigureAwait(false);
                (datagrams, bytes) = (datagrams + 1, bytes + length);
                deliver(buffer.AsSpan(0, length), senders.Get(sender));
            }
            catch (ObjectDisposedException)
            {
                return;
            }
            catch (SocketException)
            {
                // Windows reports here that an earlier datagram found no listener.
            }
        }
    }

    /// <summary>Makes sends return at once, and asks for buffers that hold a fast transfer's bursts.</summary>
    public static void Prepare(Socket socket)
    {
        socket.Blocking = false;
        try
        {
            socket.ReceiveBufferSize = TransportLimits.DatagramBufferBytes;
            socket.SendBufferSize = TransportLimits.DatagramBufferBytes;
        }
        catch (SocketException)
        {
            // Some systems refuse a size above their limit, where Linux grants the limit.
        }
    }
}
