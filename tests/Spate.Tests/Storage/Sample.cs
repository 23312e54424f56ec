using System.Collections;
using System.Security.Cryptography;
using System.Text;
using Spate.Metadata;
using Spate.Storage;

namespace Spate.Tests.Storage;

/// <summary>A torrent called "t" of generated files, with its data in <see cref="Source"/>, and room to store it again.</summary>
internal sealed class Sample : IDisposable
{
    public const int Piece = 32 * 1024;

    public TempFolder Temp { get; } = new();

    public Metainfo Torrent { get; set; }

    /// <summary>All of piece space, with zeros for padding.</summary>
    public byte[] Space { get; private set; }

    public string Source => Temp["source"];

    public string Target => Temp["target"];

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    /// <summary>Three files that share pieces in v1, the middle one in a folder.</summary>
    public static Task<Sample> CreateAsync(TorrentVersion version = TorrentVersion.V1) =>
        CreateAsync(version, Piece, ("a", 100_000), ("b/b", 150_001), ("c", 70_000));

    public static async Task<Sample> CreateAsync(TorrentVersion version, int pieceLength, params (string Path, int Length)[] files)
    {
        var sample = new Sample();
        for (int i = 0; i < files.Length; i++)
        {
            sample.Temp.Write($"source/t/{files[i].Path}", TestData.Bytes(files[i].Length, i));
        }

        var options = new CreateOptions { Version = version, PieceLength = pieceLength };
        sample.Torrent = await TorrentCreator.CreateAsync(sample.Temp["source/t"], options, null, Token);
        sample.Space = new byte[sample.Torrent.Layout.TotalLength];
        foreach (MetainfoFile file in sample.Torrent.Files)
        {
            File.ReadAllBytes(Path.Join(sample.Source, file.Path)).CopyTo(sample.Space, sample.Torrent.Layout.ExtentOf(file.Index).Offset);
        }

        return sample;
    }

    /// <summary>A v1 torrent of files of one size under any names, which need not be text and are never on a disk.</summary>
    public static Sample Named(int fileLength, params byte[][] names)
    {
        byte[] space = TestData.Bytes(fileLength * names.Length);
        static byte[] Text(string text) => Encoding.ASCII.GetBytes(text);
        static byte[] Counted(byte[] bytes) => [.. Text($"{bytes.Length}:"), .. bytes];
        byte[] torrent =
        [
            .. Text("d4:infod5:filesl"),
            .. names.SelectMany(name => (byte[])[.. Text($"d6:lengthi{fileLength}e4:pathl"), .. Counted(name), .. Text("ee")]),
            .. Text($"e4:name1:t12:piece lengthi{Piece}e6:pieces"),
            .. Counted([.. space.Chunk(Piece).SelectMany(SHA1.HashData)]),
            .. Text("ee"),
        ];
        return new Sample { Torrent = Metainfo.Parse(torrent), Space = space };
    }

    /// <summary>A torrent of one file of zeros, made without hashing more than a piece.</summary>
    public static Metainfo Zeros(int pieceLength, int pieces)
    {
        using var sha1 = IncrementalHash.CreateHash(HashAlgorithmName.SHA1);
        byte[] block = new byte[Piece];
        for (int at = 0; at < pieceLength; at += Piece)
        {
            sha1.AppendData(block);
        }

        byte[] hashes = [.. Enumerable.Repeat(sha1.GetHashAndReset(), pieces).SelectMany(hash => hash)];
        return new MetainfoWriter("zeros", TorrentVersion.V1, pieceLength).Write([new NewFile([], (long)pieceLength * pieces)], hashes);
    }

    public static List<int> Indexes(BitArray pieces) => [.. Enumerable.Range(0, pieces.Length).Where(pieces.Get)];

    /// <summary>Every file and folder below a folder, hidden ones too.</summary>
    public static string[] Tree(string folder) =>
        [.. Directory.GetFileSystemEntries(folder, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(folder, path)).Order()];

    public static void Overwrite(string path, long offset, byte[] bytes)
    {
        DateTime before = File.GetLastWriteTimeUtc(path);
        using (var file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite) { Position = offset })
        {
            file.Write(bytes);
        }

        // The clock of a file system is coarse.
        File.SetLastWriteTimeUtc(path, before.AddSeconds(10));
    }

    public int[] AllPieces() => [.. Enumerable.Range(0, Torrent.PieceCount)];

    public int[] PiecesOf(int file) => [.. Enumerable.Range(Torrent.Layout.PiecesOf(file).First, Torrent.Layout.PiecesOf(file).Count)];

    public byte[] PieceBytes(int piece) => Space.AsSpan((int)Torrent.Layout.OffsetOf(piece), Torrent.Layout.SizeOf(piece)).ToArray();

    public PieceStore Open(string directory = null, IStorageProvider storage = null) =>
        new(Torrent, (storage ?? new FileStorage()).Open(Torrent, directory ?? Target));

    /// <summary>Writes the given pieces, or all.</summary>
    public async Task WriteAsync(PieceStore store, params int[] pieces)
    {
        foreach (int piece in pieces.Length > 0 ? pieces : AllPieces())
        {
            await store.WriteAsync(Torrent.Layout.OffsetOf(piece), PieceBytes(piece), Token);
        }
    }

    public async Task<List<int>> CheckAsync(PieceStore store) => Indexes(await PieceChecker.CheckAsync(Torrent, store, null, null, Token));

    public async Task<List<int>> RestoreAsync(PieceStore store, ResumeRecord record = null) =>
        Indexes(await Resumption.RestoreAsync(Torrent, store, record, null, Token));

    public async Task<ResumeRecord> RecordAsync(PieceStore store, IEnumerable<int> have, bool clean = true)
    {
        await store.FlushAsync(Token);
        return new ResumeRecord
        {
            Have = new BitArray(Array.ConvertAll(AllPieces(), have.Contains)),
            Stamps = await store.StampsAsync(Token),
            Renames = store.Renames,
            Clean = clean,
        };
    }

    public void Dispose() => Temp.Dispose();
}
