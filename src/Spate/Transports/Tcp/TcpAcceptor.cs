using System.Net;
using System.Net.Sockets;

namespace Spate.Transports.Tcp;

internal static class TcpAcceptor
{
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(100);

    /// <summary>Hands over each incoming connection until the listener is disposed.</summary>
    public static async Task RunAsync(Socket listener, Action<PeerChannel> accepted)
    {
        while (true)
        {
            Socket? socket = null;
            try
            {
                socket = await listener.AcceptAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                socket.NoDelay = true;
                var remote = (IPEndPoint)socket.RemoteEndPoint!;
                accepted(new PeerChannel(new NetworkStream(socket, ownsSocket: true), remote.Unmapped(), PeerTransport.Tcp));
            }
            catch (ObjectDisposedException)
            {
                return;
            }
            catch (Exception error) when (error is SocketException or IOException)
            {
                // The peer has gone already, or descriptors have run out, which asking again at once would not mend.
                socket?.Dispose();
                if (error is SocketException { SocketErrorCode: SocketError.TooManyOpenSockets or SocketError.NoBufferSpaceAvailable })
                {
                    await Task.Delay(PauseAfterFailure).ConfigureAwait(false);
                }
            }
        }
    }
}
