using static Spate.Interop.Tests.Commands.Fixtures;

namespace Spate.Interop.Tests.Faults;

/// <summary>Three files of whole pieces that libtorrent seeds, and <c>spate get</c> fetches into out/parcel.</summary>
internal sealed class Parcel : IAsyncDisposable
{
    public const int Pieces = 3 * PiecesPerFile;
    private const int PiecesPerFile = 16;
    private const int PieceLength = 65536;

    private readonly byte[][] _files = [.. Enumerable.Range(0, 3).Select(file => TestData.Bytes(PiecesPerFile * PieceLength, file))];
    private Libtorrent _seeder;
    private string _magnet;
    private int _number;

    public TempFolder Home { get; } = new();

    /// <summary>Where this process finds the output folder.</summary>
    public string Out { get => field ?? Home["out"]; set; }

    public object[] Get => ["get", _magnet, "-o", Home["out"], .. Only(_seeder.EndPoint)];

    public static async Task<Parcel> SeedAsync(string version = "v1")
    {
        var parcel = new Parcel { _seeder = await Libtorrent.StartAsync() };
        TempFolder home = parcel.Home;
        for (int file = 0; file < parcel._files.Length; file++)
        {
            home.Write($"source/parcel/{file}.bin", parcel._files[file]);
        }

        parcel._magnet = await parcel._seeder.CreateAsync(home["source/parcel"], home["parcel.torrent"], version, PieceLength);
        parcel._number = await parcel._seeder.SeedAsync(home["parcel.torrent"], home["source"]);
        return parcel;
    }

    public string PathOf(int file) => Path.Join(Out, "parcel", $"{file}.bin");

    /// <summary>Starts a run that is slow enough to be caught halfway.</summary>
    public ChildProcess StartSlowly(string rate) => SpateCommand.Start(Home, [.. Get, "--download-limit", rate]);

    public int CountIntactPieces() => _files.Select((content, file) =>
    {
        byte[] stored = new byte[content.Length];
        if (File.Exists(PathOf(file)))
        {
            using var stream = new FileStream(PathOf(file), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            stream.ReadAtLeast(stored, stored.Length, throwOnEndOfStream: false);
        }

        return content.Chunk(PieceLength).Zip(stored.Chunk(PieceLength)).Count(pair => pair.First.SequenceEqual(pair.Second));
    }).Sum();

    /// <summary>Asserts that one more run gives the right files, and fetches exactly the pieces that are not whole on disk.</summary>
    public async Task AssertMendsAsync(Func<Task<ProcessResult>> run = null)
    {
        long missing = (Pieces - CountIntactPieces()) * PieceLength;
        await _seeder.DisposeAsync();
        _seeder = await Libtorrent.StartAsync();
        _number = await _seeder.SeedAsync(Home["parcel.torrent"], Home["source"]);

        (await (run?.Invoke() ?? SpateCommand.RunAsync(Home, Get))).AssertSuccess();

        TestData.AssertSameTree(Home["source"], Out);
        await Wait.UntilAsync(async () => await _seeder.StatusAsync(_number) is { Peers: 0 } status && status.Uploaded >= missing);
        Assert.Equal(missing, (await _seeder.StatusAsync(_number)).Uploaded);
    }

    public async ValueTask DisposeAsync()
    {
        await _seeder.DisposeAsync();
        Home.Dispose();
    }
}
