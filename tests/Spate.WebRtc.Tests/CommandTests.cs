using System.Net;
using System.Net.Sockets;
using Spate.Metadata;
using Spate.Testing.Browser;
using Spate.WebRtc.Ice;

namespace Spate.WebRtc.Tests;

/// <summary>WebRTC as the <c>spate</c> command uses it.</summary>
public sealed class CommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public async Task Get_fetches_from_seed_through_a_WebSocket_tracker_alone_and_asks_the_given_STUN_server()
    {
        await using NpmTracker tracker = await NpmTracker.StartAsync();
        using var stun = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        string file = _folder.Write("a.bin", TestData.Bytes(300_000));
        object[] alone = [.. SpateCommand.Alone, "--bind", "127.0.0.1"];
        await using ChildProcess seed = SpateCommand.Start(
            _folder, ["seed", file, "--tracker", tracker.Url, "--stun", stun.Client.LocalEndPoint, .. alone.Except(["--no-stun"])]);
        MagnetLink link = MagnetLink.Parse(await seed.ReadLineAsync());
        Assert.Equal([tracker.Url], link.Trackers);
        Assert.True(StunMessage.TryParse((await stun.ReceiveAsync(Wait.Token)).Buffer, out _));

        using var elsewhere = new TempFolder();
        (await SpateCommand.RunAsync(elsewhere, ["get", link with { Peers = [] }, .. alone])).AssertSuccess();

        Assert.Equal(File.ReadAllBytes(file), File.ReadAllBytes(elsewhere["a.bin"]));
        Assert.NotEmpty((await tracker.StateAsync()).Answerers);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task With_no_webrtc_or_a_proxy_the_WebSocket_tracker_is_passed_over(bool proxied)
    {
        // The HTTP tracker is the next in the tier, and its listener stands in for the proxy too.
        using TcpListener ignored = new(IPAddress.Loopback, 0), next = new(IPAddress.Loopback, 0);
        ignored.Start();
        next.Start();
        string link = $"magnet:?xt=urn:btih:{TestHost.Swarm}&tr=ws://{ignored.LocalEndpoint}/&tr=http://{next.LocalEndpoint}/announce";
        object[] off = proxied ? ["--proxy", $"http://{next.LocalEndpoint}"] : ["--no-webrtc"];

        await using ChildProcess get = SpateCommand.Start(_folder, ["get", link, .. off, .. SpateCommand.Alone]);

        using TcpClient call = await next.AcceptTcpClientAsync(Wait.Token);
        using var request = new StreamReader(call.GetStream());
        Assert.Matches($"^(GET /announce|CONNECT {next.LocalEndpoint})", await request.ReadLineAsync(Wait.Token));
        await get.KillAsync();
        Assert.False(ignored.Pending() || next.Pending());
    }

    [Fact]
    public async Task Contrary_STUN_flags_are_refused()
    {
        ProcessResult result =
            await SpateCommand.RunAsync(_folder, ["get", TestHost.Swarm, "--stun", "127.0.0.1:1", .. SpateCommand.Alone]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("--stun and --no-stun", Assert.Single(result.ErrorLines));
    }

    public void Dispose() => _folder.Dispose();
}
