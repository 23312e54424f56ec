using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Cryptography;
using System.Text;
using Spate.WebRtc.Trackers;

namespace Spate.WebRtc.Tests.Support;

/// <summary>Accepts WebSockets on loopback. HttpListener would do, but its shutdown races with a socket that is closing.</summary>
internal sealed class SocketServer : IDisposable
{
    private const string KeyHeader = "Sec-WebSocket-Key: ";

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<TcpClient> _accepted = [];

    public SocketServer()
    {
        _listener.Start();
        Url = new Uri($"ws://{_listener.LocalEndpoint}/");
    }

    public Uri Url { get; }

    [SuppressMessage("Security", "CA5350", Justification = "RFC 6455 prescribes SHA-1.")]
    public async Task<WebSocket> AcceptAsync()
    {
        TcpClient client = await _listener.AcceptTcpClientAsync(Wait.Token);
        _accepted.Add(client);
        client.NoDelay = true;
        using var request = new StreamReader(client.GetStream(), leaveOpen: true);
        string key = null;
        while (await request.ReadLineAsync(Wait.Token) is { Length: > 0 } line)
        {
            key = line.StartsWith(KeyHeader, StringComparison.OrdinalIgnoreCase) ? line[KeyHeader.Length..] : key;
        }

        string proof = Convert.ToBase64String(SHA1.HashData(Encoding.ASCII.GetBytes($"{key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11")));
        string reply = $"HTTP/1.1 101 Switching\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: {proof}\r\n\r\n";
        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(reply), Wait.Token);
        return WebSocket.CreateFromStream(client.GetStream(), new WebSocketCreationOptions { IsServer = true });
    }

    public void Dispose()
    {
        _listener.Dispose();
        _accepted.ToList().ForEach(client => client.Dispose());
    }
}

internal static class WebSocketTalk
{
    public static Task SendAsync(this WebSocket socket, string text) =>
        socket.SendAsync(Encoding.UTF8.GetBytes(text), WebSocketMessageType.Text, endOfMessage: true, Wait.Token);

    public static Task SendAsync(this WebSocket socket, TrackerMessage message) =>
        socket.SendAsync(Encoding.UTF8.GetString(message.ToBytes()));

    /// <summary>The next message, or null when the other end closes.</summary>
    public static async Task<TrackerMessage> ReceiveAsync(this WebSocket socket)
    {
        using var message = new MemoryStream();
        await using var stream = WebSocketStream.CreateReadableMessageStream(socket);
        await stream.CopyToAsync(message, Wait.Token);
        return TrackerMessage.Parse(message.ToArray());
    }
}
