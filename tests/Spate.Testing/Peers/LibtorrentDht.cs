using System.Net;
using System.Text.Json;

namespace Spate.Testing.Peers;

/// <summary>A libtorrent session whose DHT accepts a network on one address, and knows no public router.</summary>
public sealed class LibtorrentDht(Libtorrent session) : IAsyncDisposable
{
    private const string Helpers = """
        import time
        def wait(kind, ask, good=lambda alert: True):
            pump()
            ask()
            end = time.time() + 5
            while time.time() < end:
                session.wait_for_alert(50)
                for alert in pump():
                    if isinstance(alert, kind) and good(alert):
                        return alert
        def sha(text):
            return lt.sha1_hash(bytes.fromhex(text))
        """;

    public Libtorrent Session => session;

    public IPEndPoint EndPoint => session.EndPoint;

    public static async Task<LibtorrentDht> StartAsync(IPEndPoint join = null, string address = "127.0.0.1")
    {
        Libtorrent session = await Libtorrent.StartAsync(new
        {
            listen_interfaces = $"{address}:0",
            enable_dht = true,
            dht_restrict_routing_ips = false,
            dht_restrict_search_ips = false,
            dht_ignore_dark_internet = false,
            dht_block_ratelimit = 10_000,
            dht_upload_rate_limit = 1_000_000,
            dht_sample_infohashes_interval = 0,
            alert_mask = 0x40 | 0x400 | 0x40000, // status, dht, dht_operation
        });
        await session.RunAsync(Helpers);
        await Wait.UntilAsync(async () => (await session.RunAsync("result = session.is_dht_running()")).GetBoolean());
        var dht = new LibtorrentDht(session);
        if (join is not null)
        {
            await dht.JoinAsync(join);
        }

        return dht;
    }

    /// <summary>Waits until this node has another in its table.</summary>
    public Task JoinAsync(IPEndPoint node) => UntilAsync($"""
        session.add_dht_node(("{node.Address}", {node.Port}))
        stats = wait(lt.dht_stats_alert, session.post_dht_stats)
        result = any(bucket["num_nodes"] for bucket in stats.routing_table) or None
        """);

    /// <summary>Runs Python again and again until it leaves a result.</summary>
    public async Task<JsonElement> UntilAsync(string code)
    {
        JsonElement result = default;
        await Wait.UntilAsync(async () => (result = await session.RunAsync(code)).ValueKind != JsonValueKind.Null, code);
        return result;
    }

    public ValueTask DisposeAsync() => session.DisposeAsync();
}
