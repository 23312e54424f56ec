using Spate.Metadata;

namespace Spate.Interop.Tests.Creation;

public class CreateTests
{
    private const int Piece = 65536;

    private static readonly int[] Lengths = [1, 16384, 16385, 40_000, Piece, Piece + 1, 3 * Piece, (37 * Piece) + 20_001];

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(TorrentVersion.V1)]
    [InlineData(TorrentVersion.V2)]
    [InlineData(TorrentVersion.Hybrid)]
    public async Task Files_and_folders_get_the_hashes_that_libtorrent_gives_them(TorrentVersion version)
    {
        using var temp = new TempFolder();
        await using Libtorrent libtorrent = await Libtorrent.StartAsync();
        List<string> paths = [.. Lengths.Select(length => temp.Write($"folder/{length % 3}/{length}.bin", TestData.Bytes(length, length)))];
        Array.ForEach(["0 b", "0-", "B", "a", "é", "漢/字"], name => temp.Write($"folder/{name}", TestData.Bytes(20_000, name[^1])));
        temp.Write("folder/empty", []);
        temp.Write("lone/file", TestData.Bytes(100_000));
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(paths[3], File.GetUnixFileMode(paths[3]) | UnixFileMode.UserExecute);
        }

        foreach (string path in paths.Concat([temp["folder"], temp["lone"]]))
        {
            var options = new CreateOptions { Version = version, PieceLength = Piece };
            Metainfo ours = await TorrentCreator.CreateAsync(path, options, null, Token);
            Metainfo theirs = version == TorrentVersion.V1 && Directory.Exists(path)
                ? await CreateInOrderAsync(libtorrent, temp, ours)
                : await CreateAsync(libtorrent, temp, path, version);

            Assert.Equal((path, theirs.Hashes), (path, ours.Hashes));

            // Pure v2 cannot tell a folder of one file from that file.
            string directory = theirs.IsSingleFile && Directory.Exists(path) ? path : Path.GetDirectoryName(path);
            Assert.Empty(await TorrentVerifier.VerifyAsync(theirs, directory, null, Token));
        }

        // A torrent's piece layers lie outside its hash, and libtorrent checks them when it loads one.
        Metainfo folder = await TorrentCreator.CreateAsync(temp["folder"], new CreateOptions { Version = version }, null, Token);
        await libtorrent.SeedAsync(temp.Write("ours.torrent", folder.ToBytes()), temp.Root);
    }

    private static async Task<Metainfo> CreateAsync(Libtorrent libtorrent, TempFolder temp, string path, TorrentVersion version)
    {
        await libtorrent.CreateAsync(path, temp["theirs.torrent"], version.ToString().ToLowerInvariant(), Piece);
        return Metainfo.Parse(await File.ReadAllBytesAsync(temp["theirs.torrent"], Token));
    }

    // For v1, libtorrent takes a folder's files in whatever order the file system lists them, so it is given them sorted.
    private static async Task<Metainfo> CreateInOrderAsync(Libtorrent libtorrent, TempFolder temp, Metainfo ours)
    {
        await libtorrent.RunAsync($"""
            os.chdir(r"{temp.Root}")
            files = lt.file_storage()
            found = [os.path.join(folder, name) for folder, _, names in os.walk("{ours.Name}") for name in names]
            for path in sorted(found, key=lambda path: path.encode().split(b"/")):
                files.add_file(path, os.path.getsize(path), lt.file_storage.flag_executable if os.stat(path).st_mode & 0o100 else 0)
            torrent = lt.create_torrent(files, {Piece}, lt.create_torrent.v1_only)
            lt.set_piece_hashes(torrent, ".")
            with open("theirs.torrent", "wb") as out:
                out.write(lt.bencode(torrent.generate()))
            """);
        return Metainfo.Parse(await File.ReadAllBytesAsync(temp["theirs.torrent"], Token));
    }
}
