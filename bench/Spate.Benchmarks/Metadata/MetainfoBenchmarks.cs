using BenchmarkDotNet.Attributes;
using Spate.Metadata;

namespace Spate.Benchmarks.Metadata;

/// <summary>Loads a v1 torrent of many files. Safe names are made on first use, so they are timed apart.</summary>
public class MetainfoBenchmarks
{
    private const int PieceLength = 16384;

    private byte[] _torrent = [];

    [Params(16_600, 166_000)]
    public int Files { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        string filler = new('x', 80);
        NewFile[] files =
            [.. Enumerable.Range(0, Files).Select(i => new NewFile(["a", "b", $"{i / 300}", "c", $"{filler}{i}"], PieceLength))];
        _torrent = new MetainfoWriter("many", TorrentVersion.V1, PieceLength).Write(files, new byte[Files * PieceHashes.V1Size]).ToBytes();
    }

    [Benchmark(Baseline = true)]
    public int Parse() => Metainfo.Parse(_torrent).PieceCount;

    [Benchmark]
    public int ParseAndName() => Metainfo.Parse(_torrent).Files.Count;
}
