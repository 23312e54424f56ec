using System.Net;
using System.Net.Sockets;
using System.Text;
using static Spate.Testing.RawTorrent;

namespace Spate.Cli.Tests;

public sealed class RouteFlagsTests : IDisposable
{
    private readonly TempFolder _home = new();
    private readonly TcpListener _server = new(IPAddress.Loopback, 0);

    public RouteFlagsTests() => _server.Start();

    private string Url => $"http://{_server.LocalEndpoint}/a.torrent";

    public void Dispose()
    {
        _server.Dispose();
        _home.Dispose();
    }

    [Theory]
    [InlineData(0, "info")]
    [InlineData(1, "verify")]
    [InlineData(0, "edit", "--comment", "x", "-o", "out.torrent")]
    public async Task A_url_is_fetched_through_the_proxy(int exitCode, params string[] command)
    {
        Task<List<string>> heard = ServeAsync();

        ProcessResult result = await SpateCommand.RunAsync(
            _home, [.. command, "http://films.invalid/a.torrent", "--proxy", $"http://{_server.LocalEndpoint}"]);

        Assert.Equal(["CONNECT films.invalid:80 HTTP/1.1", "GET /a.torrent HTTP/1.1"], await heard);
        Assert.Equal(exitCode, result.ExitCode);
    }

    [Fact]
    public async Task Without_flags_it_is_fetched_directly()
    {
        Task<List<string>> heard = ServeAsync();

        (await SpateCommand.RunAsync(_home, "info", Url)).AssertSuccess();

        Assert.Equal(["GET /a.torrent HTTP/1.1"], await heard);
    }

    [Fact]
    public async Task Nothing_is_fetched_while_the_bound_interface_is_gone()
    {
        ProcessResult result = await SpateCommand.RunAsync(_home, "info", Url, "--bind", "absent0");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("absent0", result.Error);
        Assert.False(_server.Pending());
    }

    /// <summary>Plays a proxy and the web server behind it for one fetch, and gives the first line of each request.</summary>
    private async Task<List<string>> ServeAsync()
    {
        using TcpClient caller = await _server.AcceptTcpClientAsync(Wait.Token);
        NetworkStream stream = caller.GetStream();
        using var reader = new StreamReader(stream);
        List<string> requests = [];
        while (true)
        {
            requests.Add(await reader.ReadLineAsync(Wait.Token));
            while (await reader.ReadLineAsync(Wait.Token) is { Length: > 0 })
            {
            }

            byte[] body = requests[^1].StartsWith("GET", StringComparison.Ordinal) ? Torrent(Folder("t", Entry(1024, "a"))) : [];
            byte[] reply = [.. Encoding.ASCII.GetBytes($"HTTP/1.1 200 OK\r\nContent-Length: {body.Length}\r\n\r\n"), .. body];
            await stream.WriteAsync(reply, Wait.Token);
            if (body.Length > 0)
            {
                return requests;
            }
        }
    }
}
