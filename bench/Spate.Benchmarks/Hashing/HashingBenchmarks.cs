using System.Security.Cryptography;
using BenchmarkDotNet.Attributes;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Benchmarks.Hashing;

/// <summary>Verifies sixteen pieces on one core, as a download does, beside the platform's hashes over the same bytes.</summary>
public class HashingBenchmarks
{
    private const int Pieces = 16;
    private const int LeafSize = 16384;

    private readonly bool[] _good = new bool[Pieces];
    private readonly byte[] _digest = new byte[SHA256.HashSizeInBytes];
    private PieceData[] _pieces = [];
    private Metainfo _torrent = null!;

    [Params(TorrentVersion.V1, TorrentVersion.V2, TorrentVersion.Hybrid)]
    public TorrentVersion Version { get; set; }

    [Params(16 << 10, 1 << 20)]
    public int PieceLength { get; set; }

    [GlobalSetup]
    public async Task SetupAsync()
    {
        byte[] data = RandomNumberGenerator.GetBytes(Pieces * PieceLength);
        _torrent = await TorrentCreator.CreateAsync("data", data, new CreateOptions { Version = Version, PieceLength = PieceLength });
        _pieces = [.. Enumerable.Range(0, Pieces).Select(piece => new PieceData(piece, data.AsMemory(piece * PieceLength, PieceLength)))];
        if (!Lanes())
        {
            throw new InvalidOperationException("The pieces do not match their own torrent.");
        }
    }

    /// <summary>For v2 it hashes the leaves only, and is spared the tree above them.</summary>
    [Benchmark(Baseline = true)]
    public void Platform()
    {
        foreach (PieceData piece in _pieces)
        {
            if (Version != TorrentVersion.V2)
            {
                SHA1.HashData(piece.Bytes.Span, _digest);
            }

            for (int at = 0; Version != TorrentVersion.V1 && at < PieceLength; at += LeafSize)
            {
                SHA256.HashData(piece.Bytes.Span.Slice(at, LeafSize), _digest);
            }
        }
    }

    [Benchmark]
    public bool Lanes()
    {
        PieceVerifier.Verify(_torrent, _pieces, _good);
        return !_good.Contains(false);
    }
}
