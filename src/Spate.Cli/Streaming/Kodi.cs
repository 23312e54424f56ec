using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Nodes;
using Spate.Shared;

namespace Spate.Cli.Streaming;

/// <summary>A Kodi that allows remote control over HTTP.</summary>
internal sealed class Kodi
{
    private const int DefaultPort = 8080;
    private const int LongestReply = 64 * 1024;
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(30);

    private readonly Uri _url;

    /// <param name="address"><c>[USER:PASSWORD@]HOST[:PORT]</c>, or a whole URL.</param>
    public Kodi(string address)
    {
        bool whole = address.Contains("://", StringComparison.Ordinal);

        // Under a scheme with no port of its own, an explicit 80 can be told from none.
        if (!Uri.TryCreate(whole ? address : $"kodi://{address}", UriKind.Absolute, out Uri? url) || url.Host == ""
            || (whole && url.Scheme is not ("http" or "https")))
        {
            throw CommandException.BadInput("--kodi takes [USER:PASSWORD@]HOST[:PORT].");
        }

        int port = url.Port < 0 ? DefaultPort : url.Port;
        _url = new UriBuilder(url) { Scheme = whole ? url.Scheme : "http", Port = port, Path = "/jsonrpc" }.Uri;
    }

    /// <summary>Asks Kodi whether it is there, and returns this machine's address as Kodi sees it.</summary>
    public Task<IPAddress> PingAsync(CancellationToken cancellationToken) => CallAsync("JSONRPC.Ping", [], cancellationToken);

    public Task PlayAsync(Uri url, CancellationToken cancellationToken) =>
        CallAsync("Player.Open", new JsonObject { ["item"] = new JsonObject { ["file"] = url.AbsoluteUri } }, cancellationToken);

    private async Task<IPAddress> CallAsync(string method, JsonObject parameters, CancellationToken cancellationToken)
    {
        IPAddress local = IPAddress.Loopback;
        using var handler = new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false, ConnectCallback = ConnectAsync };
        using var http = new HttpClient(handler) { Timeout = Timeout, MaxResponseContentBufferSize = LongestReply };
        http.DefaultRequestHeaders.Authorization = UrlCredentials.Of(_url)?.ToBasic();
        var call = new JsonObject { ["jsonrpc"] = "2.0", ["id"] = 1, ["method"] = method, ["params"] = parameters };
        using var body = new StringContent(call.ToJsonString(), new MediaTypeHeaderValue("application/json"));
        try
        {
            using HttpResponseMessage reply = await http.PostAsync(_url, body, cancellationToken);
            if (reply.StatusCode == HttpStatusCode.Unauthorized)
            {
                throw Failure("wants its user and password, as in --kodi USER:PASSWORD@HOST.");
            }

            JsonNode? answer = JsonNode.Parse(await reply.EnsureSuccessStatusCode().Content.ReadAsByteArrayAsync(cancellationToken));
            return answer?["error"] is { } error ? throw Failure($"refused {method}: {error["message"]}") : local;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw Failure("does not answer as Kodi does.");
        }
        catch (Exception error) when (error is HttpRequestException || error.InnerException is TimeoutException)
        {
            throw Failure($"cannot be reached; is remote control via HTTP allowed in its settings? {error.Message}");
        }

        async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken token)
        {
            var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
            try
            {
                await socket.ConnectAsync(context.DnsEndPoint, token);
                IPAddress address = ((IPEndPoint)socket.LocalEndPoint!).Address;
                local = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
                return new NetworkStream(socket, ownsSocket: true);
            }
            catch
            {
                socket.Dispose();
                throw;
            }
        }
    }

    private CommandException Failure(string what) => CommandException.Failed($"Kodi at {_url.Authority} {what}");
}
