using System.Net.Sockets;
using System.Text;

namespace Spate.Server.Tests.Fixtures;

/// <summary>A web server on loopback that counts who connects, and gives everyone the same answer.</summary>
internal sealed class Canary : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private int _visits;

    public Canary(byte[] body = null)
    {
        _listener.Start();
        _ = AnswerAsync(body ?? "d8:intervali1800e5:peers0:e"u8.ToArray());
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public int Visits => _visits;

    /// <summary>Names it as a tracker, a web seed, a place for the .torrent and a peer.</summary>
    public string InLink(string magnet) =>
        $"{magnet}&tr=http://127.0.0.1:{Port}/announce&ws=http://localhost:{Port}/"
        + $"&xs=http://127.0.0.1:{Port}/x.torrent&x.pe=127.0.0.1:{Port}";

    public void Dispose() => _listener.Dispose();

    private async Task AnswerAsync(byte[] body)
    {
        while (true)
        {
            using Socket visitor = await _listener.AcceptSocketAsync();
            Interlocked.Increment(ref _visits);
            try
            {
                await visitor.ReceiveAsync(new byte[8192]);
                string head = $"HTTP/1.1 200 OK\r\nContent-Length: {body.Length}\r\nConnection: close\r\n\r\n";
                await visitor.SendAsync((byte[])[.. Encoding.ASCII.GetBytes(head), .. body]);
            }
            catch (SocketException)
            {
                // The visit has been counted.
            }
        }
    }
}
