using Spate.Metadata;
using Spate.Metadata.Naming;

namespace Spate.Fuzz.Targets;

/// <summary>A torrent that is taken must have safe, distinct paths on every system, and be the same once saved or linked.</summary>
internal sealed class MetainfoTarget : FuzzTarget
{
    private const int PieceLength = 16384;

    public override IEnumerable<string> Words =>
    [
        .. Keys("attr,p,l,x,symlink path,name.utf-8,path.utf-8,comment.utf-8,encoding,GBK,codepage,httpseeds,nodes"),
        .. Keys("length,path,..,.,CON,a/b"), "0:", "le", "de", "i0e", "i-1e", "i9223372036854775807e",
    ];

    public override IEnumerable<byte[]> Seeds()
    {
        foreach (TorrentVersion version in Enum.GetValues<TorrentVersion>())
        {
            var options = new CreateOptions { Version = version, PieceLength = PieceLength, Reproducible = true };
            yield return TorrentCreator.CreateAsync("film.mkv", Samples.Bytes(40_000), options).GetAwaiter().GetResult()
                .WithTrackers([[new Uri("http://a.test/announce")], [new Uri("udp://b.test:1")]])
                .WithWebSeeds([new Uri("https://c.test/")]).WithHttpSeeds([new Uri("http://d.test/")]).WithComment("é").ToBytes();

            var writer = new MetainfoWriter("album", version, PieceLength)
            {
                IsPrivate = true,
                Source = "s",
                CreatedBy = "Spate",
                CreationDate = DateTimeOffset.UnixEpoch.AddYears(50),
            };
            NewFile[] files =
            [
                new(["A", "a.bin"], 5) { Root = Samples.Bytes(32), IsExecutable = true },
                new(["a", "A.bin"], 0),
                new(["a", "é.bin"], PieceLength) { Root = Samples.Bytes(33).AsMemory(1) },
            ];
            int pieces = writer.LayoutOf([.. files.Select(file => file.Length)]).PieceCount;
            yield return writer.Write(files, Samples.Bytes(version == TorrentVersion.V2 ? 0 : 20 * pieces)).ToBytes();
        }
    }

    public override bool Run(byte[] input)
    {
        Metainfo torrent;
        try
        {
            torrent = Metainfo.Parse(input);
        }
        catch (InvalidTorrentException)
        {
            return false;
        }

        Assert.Equal(torrent.Length, torrent.Files.Sum(file => file.Length));
        CheckPaths(torrent, NameRules.Linux, StringComparer.Ordinal, "\0");
        CheckPaths(torrent, NameRules.MacOS, StringComparer.OrdinalIgnoreCase, "\0");
        CheckPaths(torrent, NameRules.Windows, StringComparer.OrdinalIgnoreCase, "\0\\:");
        Assert.Equal(Facts(torrent), Facts(Metainfo.Parse(torrent.ToBytes())));
        Assert.Equal(torrent.Hashes, Metainfo.Parse(torrent.WithComment("edited").ToBytes()).Hashes);
        Assert.Equal(torrent.Hashes, MagnetLink.Parse(torrent.ToMagnetLink().ToString()).Hashes);
        return true;
    }

    private static void CheckPaths(Metainfo torrent, NameRules rules, StringComparer sameFile, string forbidden)
    {
        string[] paths = [.. torrent.NameFiles(rules).Files.Select(file => file.Path)];
        Assert.Distinct(paths, sameFile);
        Assert.DoesNotContain(paths.SelectMany(path => path.Split('/')), name => name is "" or "." or ".." || name.Any(forbidden.Contains));
    }

    private static object[] Facts(Metainfo torrent) =>
    [
        torrent.Hashes, torrent.Name, torrent.PieceCount, torrent.IsPrivate, torrent.Comment, torrent.CreatedBy, torrent.CreationDate,
        .. torrent.Files.Select(file => (file.Path, file.Length)), .. torrent.Trackers.SelectMany(tier => tier), .. torrent.WebSeeds,
        .. torrent.HttpSeeds, .. torrent.DhtNodes,
    ];
}
