using System.Net.WebSockets;
using System.Text.Json;
using Microsoft.AspNetCore.Http.Json;
using Microsoft.Extensions.Options;
using Spate.Server.Accounts;

namespace Spate.Server.Downloads.Routes;

/// <summary>Sends each change as one JSON message, until either side closes or the caller's access ends.</summary>
internal static class EventSocket
{
    public static async Task RunAsync(
        HttpContext context, Caller caller, IDownloadService downloads, Sessions sessions, IOptions<JsonOptions> json,
        IHostApplicationLifetime application)
    {
        if (!context.WebSockets.IsWebSocketRequest)
        {
            throw RefusedException.Invalid("This route is a WebSocket.");
        }

        using var end = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, application.ApplicationStopping);
        try
        {
            // Subscribed before the client knows that it is connected, so that it misses nothing.
            IAsyncEnumerable<DownloadChange> changes = downloads.WatchAsync(caller, end.Token);
            using WebSocket socket = await context.WebSockets.AcceptWebSocketAsync();
            Task closed = IgnoreInputAsync(socket);
            Task sending = SendAsync(socket, changes, json.Value.SerializerOptions, end.Token);
            Task revoked = sessions.WaitForEndAsync(context.User, end.Token);
            bool wasRevoked = await Task.WhenAny(closed, sending, revoked) == revoked && revoked.IsCompletedSuccessfully;
            await end.CancelAsync();
            await Task.WhenAll(sending, revoked).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2));
            await socket.CloseOutputAsync(
                wasRevoked ? WebSocketCloseStatus.PolicyViolation : WebSocketCloseStatus.NormalClosure, null, patience.Token);
            await closed.WaitAsync(patience.Token);
        }
        finally
        {
            await end.CancelAsync();
        }
    }

    private static async Task SendAsync(
        WebSocket socket, IAsyncEnumerable<DownloadChange> changes, JsonSerializerOptions json, CancellationToken end)
    {
        await foreach (DownloadChange change in changes)
        {
            await socket.SendAsync(JsonSerializer.SerializeToUtf8Bytes(change, json), WebSocketMessageType.Text, endOfMessage: true, end);
        }
    }

    private static async Task IgnoreInputAsync(WebSocket socket)
    {
        byte[] buffer = new byte[256];
        while ((await socket.ReceiveAsync(buffer, CancellationToken.None)).MessageType != WebSocketMessageType.Close)
        {
        }
    }
}
