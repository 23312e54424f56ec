using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text;

namespace Spate.Tests.Transports;

/// <param name="Method">The method.</param>
/// <param name="Target">The path and query exactly as they were sent.</param>
/// <param name="Headers">By name, in any case.</param>
/// <param name="Body">As text.</param>
internal sealed record ScriptedRequest(string Method, string Target, Dictionary<string, string> Headers, string Body);

internal sealed record ScriptedReply(int Status, byte[] Body = null, params string[] Headers)
{
    /// <summary>Talks on over the same connection once the reply is sent. The reply then states no length of its own accord.</summary>
    public Func<Stream, Task> Then { get; init; }

    /// <summary>A body that goes on until its reader hangs up.</summary>
    public static ScriptedReply Endless(string head, string unit, bool gzip = false) => new(
        200, null, gzip ? ["Content-Encoding: gzip"] : [])
    {
        Then = async stream =>
        {
            byte[] more = Bulk.Filling(Bulk.MiB, "", unit).ToBytes(gzip);
            await stream.WriteAsync(new Bulk(head, unit, 1).ToBytes(gzip));
            while (true)
            {
                await stream.WriteAsync(more);
            }
        },
    };
}

/// <summary>An HTTP server on loopback that says exactly what a test tells it to, right or wrong.</summary>
internal sealed class ScriptedHttpServer : IAsyncDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly Func<ScriptedRequest, ScriptedReply> _script;
    private readonly Task _accepting;

    public ScriptedHttpServer(Func<ScriptedRequest, ScriptedReply> script)
    {
        _script = script;
        _listener.Start();
        Url = new Uri($"http://{_listener.LocalEndpoint}/");
        _accepting = AcceptAsync();
    }

    public Uri Url { get; }

    public ConcurrentQueue<ScriptedRequest> Requests { get; } = new();

    public string[] Targets => [.. Requests.Select(request => request.Target)];

    /// <summary>The range of a file that a request asks for, or its first bytes.</summary>
    public static ScriptedReply Serve(ScriptedRequest request, byte[] file, int most = 1 << 20)
    {
        RangeItemHeaderValue range = RangeHeaderValue.Parse(request.Headers["Range"]).Ranges.Single();
        (int from, int to) = ((int)range.From, (int)Math.Min(range.To.Value, range.From.Value + most - 1));
        return new ScriptedReply(206, file[from..(to + 1)], $"Content-Range: bytes {from}-{to}/{file.Length}");
    }

    public async ValueTask DisposeAsync()
    {
        _listener.Dispose();
        await _accepting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = ServeAsync(await _listener.AcceptSocketAsync());
        }
    }

    private async Task ServeAsync(Socket socket)
    {
        await using var stream = new NetworkStream(socket, ownsSocket: true);
        using var reader = new StreamReader(stream, Encoding.Latin1, detectEncodingFromByteOrderMarks: false);
        string[] words = (await reader.ReadLineAsync()).Split(' ');
        var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        while ((await reader.ReadLineAsync()).Split(": ", 2) is [string name, string value])
        {
            headers[name] = value;
        }

        char[] body = new char[int.TryParse(headers.GetValueOrDefault("Content-Length"), out int length) ? length : 0];
        if (length > 0)
        {
            await reader.ReadBlockAsync(body);
        }

        var request = new ScriptedRequest(words[0], words[1], headers, new string(body));
        Requests.Enqueue(request);
        ScriptedReply reply = _script(request);
        string[] framing = reply.Then is null ? [$"Content-Length: {reply.Body?.Length ?? 0}"] : [];
        string[] head = [$"HTTP/1.1 {reply.Status} Scripted", "Connection: close", .. framing, .. reply.Headers, "", ""];
        await stream.WriteAsync((byte[])[.. Encoding.UTF8.GetBytes(string.Join("\r\n", head)), .. reply.Body ?? []]);
        await (reply.Then?.Invoke(stream) ?? Task.CompletedTask);
    }
}
