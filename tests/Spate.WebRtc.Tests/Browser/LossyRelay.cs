using System.Net;
using System.Net.Sockets;
using Microsoft.Playwright;

namespace Spate.WebRtc.Tests.Browser;

/// <summary>Stands between a page and its one peer, and drops a share of the datagrams each way.</summary>
internal sealed class LossyRelay(IPAddress address, double loss) : IDisposable
{
    private readonly UdpClient _socket = new(new IPEndPoint(address, 0)) { Client = { ReceiveBufferSize = 1 << 20 } };
    private readonly Random _random = new(1);

    public int Dropped { get; private set; }

    public long Bytes { get; private set; }

    /// <summary>Shows the page the relay in place of its peer. Its own address is a .local name, so there is no other path.</summary>
    public async Task InterposeAsync(IPage page)
    {
        await page.ExposeFunctionAsync("relayTo", (int port) =>
        {
            _ = RunAsync(new IPEndPoint(address, port));
            return ((IPEndPoint)_socket.Client.LocalEndPoint).Port;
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

    public void Dispose() => _socket.Dispose();

    private async Task RunAsync(IPEndPoint peer)
    {
        IPEndPoint page = null;
        while (true)
        {
            UdpReceiveResult datagram = await _socket.ReceiveAsync();
            bool fromPeer = datagram.RemoteEndPoint.Equals(peer);
            page = fromPeer ? page : datagram.RemoteEndPoint;
            if (_random.NextDouble() < loss)
            {
                Dropped++;
            }
            else if (page is not null)
            {
                Bytes += await _socket.SendAsync(datagram.Buffer, fromPeer ? page : peer);
            }
        }
    }
}
