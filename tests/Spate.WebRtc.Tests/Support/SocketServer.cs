using System.Net;
using System.Net.WebSockets;
using System.Text;
using Spate.WebRtc.Trackers;

namespace Spate.WebRtc.Tests.Support;

/// <summary>Accepts WebSockets on loopback.</summary>
internal sealed class SocketServer : IDisposable
{
    private readonly HttpListener _listener = new();

    public SocketServer()
    {
        Url = new Uri($"ws://127.0.0.1:{Ports.Free()}/");
        _listener.Prefixes.Add($"http://{Url.Authority}/");
        _listener.Start();
    }

    public Uri Url { get; }

    public async Task<WebSocket> AcceptAsync() =>
        (await (await _listener.GetContextAsync().WaitAsync(Wait.Token)).AcceptWebSocketAsync(subProtocol: null)).WebSocket;

    public void Dispose() => _listener.Abort();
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
