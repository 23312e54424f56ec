namespace Spate.Interop.Tests.Commands;

internal static class Fixtures
{
    /// <summary>Writes source/album: files that end inside, at and beyond a piece's end, an empty one, and one in a folder.</summary>
    public static string Album(TempFolder home)
    {
        (string Name, int Length)[] files =
            [("a.bin", 1_000_003), ("b é.bin", 65_536), ("empty", 0), ("sub/c.bin", 300_000), ("z.txt", 7)];
        foreach ((string name, int length) in files)
        {
            home.Write($"source/album/{name}", TestData.Bytes(length, seed: length));
        }

        return home["source/album"];
    }

    /// <summary>The flags that lead to these peers and nowhere else.</summary>
    public static object[] Only(params object[] peers) =>
        [.. peers.SelectMany(peer => new[] { "--peer", peer }), .. SpateCommand.AloneOn(0)];
}
