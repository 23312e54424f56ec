using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Playwright;

namespace Spate.WebRtc.Tests.Browser;

/// <summary>Stands between a page and Spate, and drops a share of the datagrams each way.</summary>
internal sealed class LossyRelay(IPAddress address, double loss) : IDisposable
{
    private readonly ConcurrentBag<UdpClient> _sockets = [];
    private int _dropped;
    private long _bytes;

    public int Dropped => _dropped;

    public long Bytes => _bytes;

    /// <summary>Shows the page the relay in place of its peer. Its own address is a .local name, so there is no other path.</summary>
    public async Task InterposeAsync(IPage page)
    {
        await page.ExposeFunctionAsync("relayTo", (int port) =>
        {
            // When offers cross there are two connections for a moment, so each has a socket of its own.
            var socket = new UdpClient(new IPEndPoint(address, 0)) { Client = { ReceiveBufferSize = 1 << 20 } };
            _sockets.Add(socket);
            _ = RunAsync(socket, new IPEndPoint(address, port));
            return ((IPEndPoint)socket.Client.LocalEndPoint).Port;
        });
        await page.EvaluateAsync(
            """
            address => {
                const original = RTCPeerConnection.prototype.setRemoteDescription
                RTCPeerConnection.prototype.setRemoteDescription = async function ({ type, sdp }) {
                    const port = await relayTo(Number(sdp.split(` ${address} `)[1].split(' ')[0]))
                    sdp = `${sdp.replace(/a=candidate.*\r\n/g, '')}a=candidate:1 1 udp 1 ${address} ${port} typ host\r\n`
                    return original.call(this, { type, sdp })
                }
            }
            """,
            address.ToString());
    }

    public void Dispose() => Array.ForEach([.. _sockets], socket => socket.Dispose());

    private async Task RunAsync(UdpClient socket, IPEndPoint peer)
    {
        var random = new Random(1);
        IPEndPoint page = null;
        while (true)
        {
            UdpReceiveResult datagram = await socket.ReceiveAsync();
            bool fromPeer = datagram.RemoteEndPoint.Equals(peer);
            page = fromPeer ? page : datagram.RemoteEndPoint;
            if (random.NextDouble() < loss)
            {
                Interlocked.Increment(ref _dropped);
            }
            else if (page is not null)
            {
                Interlocked.Add(ref _bytes, await socket.SendAsync(datagram.Buffer, fromPeer ? page : peer));
            }
        }
    }
}
