using System.Net;
using Spate.Transports;

namespace Spate.Interop.Tests.Transports;

public sealed class TransmissionTests
{
    private const string Settings = """
        {
          "dht-enabled": false, "lpd-enabled": false, "pex-enabled": false, "port-forwarding-enabled": false, "rpc-enabled": false,
          "utp-enabled": true, "bind-address-ipv4": "127.0.0.1", "bind-address-ipv6": "::1", "rename-partial-files": true
        }
        """;

    // Transmission unchokes only every ten seconds, so the four transfers wait side by side.
    [Fact]
    public Task A_file_passes_both_ways_over_plain_tcp_and_over_encrypted_utp() => Task.WhenAll(
        from spateSeeds in new[] { true, false }
        from way in new[] { (TransportProtocols.Tcp, EncryptionMode.Off), (TransportProtocols.Utp, EncryptionMode.Require) }
        select TransferAsync(ClientOptions.NoDiscovery with { Transports = way.Item1, Encryption = way.Item2 }, spateSeeds));

    private static async Task TransferAsync(ClientOptions options, bool spateSeeds)
    {
        string program = Require.Program("transmission-cli");
        using Payload payload = await Payload.CreateAsync(1_000_000);
        string config = Path.GetDirectoryName(payload.Folder.Write("config/settings.json", System.Text.Encoding.UTF8.GetBytes(Settings)));
        int port = Ports.Free();
        await using var transmission = new ChildProcess(
            program, ["-g", config, "-p", port, "-M", "-et", "-w", spateSeeds ? payload.Target : payload.Source, payload.TorrentFile]);
        await Ports.WaitUntilListeningAsync(port);
        await using var client = new TorrentClient(options);

        // Transmission calls no one on loopback.
        var add =
            new AddOptions { Directory = spateSeeds ? payload.Source : payload.Target, Peers = [new IPEndPoint(IPAddress.Loopback, port)] };
        Torrent ours = await client.AddAsync(payload.Metainfo, add, Wait.Token);

        await ours.WaitForCompletionAsync(Wait.Token);
        await Wait.UntilAsync(() => File.Exists(Path.Combine(payload.Target, "film.bin")));
        payload.AssertArrived();
    }
}
