using System.Net;
using Microsoft.Extensions.Time.Testing;
using Spate.Bencode.Nodes;
using Spate.Discovery.Krpc;

namespace Spate.Tests.Discovery;

public sealed class KrpcSocketTests : IDisposable
{
    private readonly FakeTimeProvider _time = new();
    private readonly KrpcSocket _asker;
    private readonly KrpcSocket _server = KrpcSocket.Bind(new IPEndPoint(IPAddress.Loopback, 0));

    public KrpcSocketTests() => _asker = KrpcSocket.Bind(new IPEndPoint(IPAddress.Loopback, 0), _time);

    public void Dispose()
    {
        _asker.Dispose();
        _server.Dispose();
    }

    [Fact]
    public async Task A_custom_method_is_answered_until_its_handler_is_removed()
    {
        using (_server.Handle("next", query => _server.Respond(query, new() { ["n"] = query.Body["n"u8].GetInt64() + 1 })))
        {
            Assert.Equal(8, (await AskAsync("next", new() { ["n"] = 7 })).Body["n"u8].GetInt32());
        }

        Assert.Equal(KrpcError.MethodUnknown, (await Assert.ThrowsAsync<KrpcException>(() => AskAsync("next", []))).Code);
    }

    [Fact]
    public async Task What_a_handler_throws_reaches_the_asker_as_an_error()
    {
        _server.Handle("crash", _ => throw new InvalidOperationException("a secret"));
        _server.Handle("refuse", _ => throw new KrpcException((KrpcError)999, "not today"));
        KrpcException crash = await Assert.ThrowsAsync<KrpcException>(() => AskAsync("crash", []));
        KrpcException refusal = await Assert.ThrowsAsync<KrpcException>(() => AskAsync("refuse", []));
        Assert.Equal((KrpcError.Server, "server error"), (crash.Code, crash.Message));
        Assert.Equal((999, "not today"), ((int)refusal.Code, refusal.Message));
    }

    [Fact]
    public async Task An_unanswered_query_ends_by_cancellation_timeout_or_disposal()
    {
        _server.IsReadOnly = true;
        using var cancel = new CancellationTokenSource();
        var server = new IPEndPoint(IPAddress.Loopback, _server.Port);
        Task cancelled = _asker.QueryAsync(server, "ping", [], cancellationToken: cancel.Token);
        Task timed = _asker.QueryAsync(server, "ping", [], TimeSpan.FromSeconds(1), Wait.Token);
        Task open = AskAsync("ping", []);
        Assert.Equal(3, _asker.QueriesInFlight);

        await cancel.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled);
        _time.Advance(TimeSpan.FromSeconds(1));
        await Assert.ThrowsAsync<TimeoutException>(() => timed);
        Assert.Equal(1, _asker.QueriesInFlight);
        _asker.Dispose();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => open);
    }

    [Fact]
    public Task A_body_must_fit_a_message() => Assert.ThrowsAsync<ArgumentException>(() => AskAsync("x", new() { ["v"] = new byte[5000] }));

    [Fact]
    public void A_busy_port_is_named() => Assert.Contains(
        $":{_server.Port}", Assert.Throws<IOException>(() => KrpcSocket.Bind(new IPEndPoint(IPAddress.Loopback, _server.Port))).Message);

    private Task<KrpcMessage> AskAsync(string method, BencodeDictionary arguments) =>
        _asker.QueryAsync(new IPEndPoint(IPAddress.Loopback, _server.Port), method, arguments, cancellationToken: Wait.Token);
}
