using System.IO.Compression;

namespace Spate.Testing;

public static class TestData
{
    /// <summary>Bytes that look random and are the same for the same seed.</summary>
    public static byte[] Bytes(int length, int seed = 1)
    {
        byte[] bytes = new byte[length];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    public static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    /// <summary>Asserts that two folders hold the same files with the same content.</summary>
    public static void AssertSameTree(string expected, string actual)
    {
        Assert.Equal(FilesIn(expected), FilesIn(actual));
        foreach (string file in FilesIn(expected))
        {
            byte[] wanted = File.ReadAllBytes(Path.Combine(expected, file));
            Assert.True(wanted.AsSpan().SequenceEqual(File.ReadAllBytes(Path.Combine(actual, file))), $"{file} differs.");
        }
    }

    private static string[] FilesIn(string folder) =>
        [.. Directory.GetFiles(folder, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(folder, file)).Order()];
}
