using System.Net;
using System.Security.Cryptography;
using BenchmarkDotNet.Attributes;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.Benchmarks.Swarm;

/// <summary>
/// Sends a file from one client to another over loopback. The figures are for one block, at both ends, with the set-up spread over all.
/// </summary>
public class TransferBenchmarks
{
    private const int Blocks = 1 << 15;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("spate-bench-");
    private TorrentClient _seeder = null!;
    private TorrentClient _leecher = null!;
    private Metainfo _torrent = null!;

    [Params(TransportProtocols.Tcp, TransportProtocols.Utp)]
    public TransportProtocols Transport { get; set; }

    [GlobalSetup]
    public async Task SetupAsync()
    {
        string source = Path.Join(_folder.FullName, "data.bin");
        await File.WriteAllBytesAsync(source, RandomNumberGenerator.GetBytes(Blocks * 16384));
        ClientOptions options = ClientOptions.NoDiscovery with { Transports = Transport, Encryption = EncryptionMode.Off };
        (_seeder, _leecher) = (new TorrentClient(options), new TorrentClient(options));
        _torrent = (await _seeder.SeedAsync(source, new CreateOptions { PieceLength = 1 << 20 })).Metainfo!;
    }

    [GlobalCleanup]
    public async Task CleanUpAsync()
    {
        await _leecher.DisposeAsync();
        await _seeder.DisposeAsync();
        _folder.Delete(recursive: true);
    }

    [Benchmark(OperationsPerInvoke = Blocks)]
    public async Task OneBlockAsync()
    {
        Torrent download = await _leecher.AddAsync(_torrent, new AddOptions
        {
            Directory = Path.Join(_folder.FullName, "out"),
            Peers = [new IPEndPoint(IPAddress.Loopback, _seeder.Port)],
        });
        await download.WaitForCompletionAsync();
        await _leecher.RemoveAsync(download, deleteData: true);
    }
}
