using System.IO.Compression;
using Spate.Server.Archives;

namespace Spate.Server.Tests.Archives;

public sealed class ZipTests
{
    [Fact]
    public async Task A_folder_that_is_still_arriving_is_a_zip_of_exact_length_that_resumes_after_a_restart()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        Seeded torrent = await seeder.SeedAsync(
            [("set/big", TestData.Bytes(2 << 20)), ("set/día/a", TestData.Bytes(70_000, 2)),
                ("set/día/empty", []), ("set/día/深/b", TestData.Bytes(9, 3))],
            2 * Seeder.Trickle);
        string download = await server.Admin.AddAsync(torrent.Magnet);
        string zip = $"{download}/zip?folder={Uri.EscapeDataString("set/día")}";

        using HttpResponseMessage start = await server.Admin.OpenAsync(zip, "Range: bytes=0-29999");
        byte[] first = await start.Content.ReadAsByteArrayAsync(Wait.Token);
        await server.RestartAsync();
        byte[] rest = await server.Admin.BytesAsync(zip, "Range: bytes=30000-", $"If-Range: {start.Headers.ETag}");

        Assert.Equal(start.Content.Headers.ContentRange.Length, first.Length + rest.Length);
        string saved = server.Folder.Write("a.zip", [.. first, .. rest]);
        (await ChildProcess.RunAsync(Require.Program("unzip"), "-t", saved)).AssertSuccess();
        ZipFile.ExtractToDirectory(saved, server.Folder["unzipped"]);
        TestData.AssertSameTree(Path.Combine(torrent.Folder, "set/día"), server.Folder["unzipped/día"]);
        await server.Admin.OpenAsync($"{download}/zip?folder=set/dí").RefusedAsync(HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task A_file_over_4_GiB_and_a_small_one_after_it_survive_an_interruption()
    {
        const long Large = (4L << 30) + 1;
        const string ZlibsCrc = "dfbd875c";
        using var folder = new TempFolder();
        using var zip = new ZipStream(
            [new ZipEntry("set/large", Large, () => new Zeros(Large, last: 7)),
             ZipEntry.FromFile("set/small", folder.Write("small", [1, 2, 3]), 3)],
            DateTimeOffset.UtcNow);

        // Only the two ends are read and saved. What lies between is zeros, which a sparse file holds for nothing.
        using (FileStream saved = File.Create(folder["a.zip"]))
        {
            byte[] start = new byte[4096];
            await zip.ReadExactlyAsync(start, Wait.Token);
            saved.Write(start);
            saved.Position = zip.Position = zip.Length - 4096;
            await zip.CopyToAsync(saved, Wait.Token);
            Assert.Equal(zip.Length, saved.Length);
        }

        string unzip = Require.Program("unzip");
        Assert.Equal([1, 2, 3], (await ChildProcess.RunAsync(unzip, "-p", folder["a.zip"], "set/small")).AssertSuccess().OutputBytes);
        Assert.Matches(
            $@"{Large}\s+Stored\s+{Large} .* {ZlibsCrc} .*set/large",
            (await ChildProcess.RunAsync(unzip, "-v", folder["a.zip"])).AssertSuccess().Output);
        using ZipArchive archive = ZipFile.OpenRead(folder["a.zip"]);
        Assert.Equal([Large, 3], archive.Entries.Select(entry => entry.Length));
        using var file = File.OpenHandle(folder["a.zip"]);
        byte[] lastByteAndDescriptor = new byte[5];
        RandomAccess.Read(file, lastByteAndDescriptor, 30 + "set/large".Length + 20 + Large - 1);
        Assert.Equal([7, 0x50, 0x4B, 7, 8], lastByteAndDescriptor);
    }

    [Fact]
    public void Any_range_is_that_range_of_the_whole()
    {
        byte[][] files = [TestData.Bytes(50), [], TestData.Bytes(1, 2)];
        ZipStream Zip() => new(
            [.. files.Select((bytes, i) => new ZipEntry($"ü/{i}", bytes.Length, () => new MemoryStream(bytes)))], DateTimeOffset.UnixEpoch);
        using var whole = new MemoryStream();
        Zip().CopyTo(whole);

        for (int offset = 0; offset < whole.Length; offset++)
        {
            using ZipStream fresh = Zip();
            byte[] range = new byte[Math.Min(37, whole.Length - offset)];
            fresh.Position = offset;
            fresh.ReadExactly(range);
            Assert.Equal(whole.GetBuffer()[offset..(offset + range.Length)], range);
        }
    }

    [Fact]
    public void More_than_65535_files_are_all_listed_and_a_file_that_shrank_is_an_error()
    {
        using var many =
            new ZipStream([.. Enumerable.Range(0, 66_000).Select(i => new ZipEntry($"{i}", 0, () => Stream.Null))], DateTimeOffset.UtcNow);
        using var whole = new MemoryStream();
        many.CopyTo(whole);
        Assert.Equal(66_000, new ZipArchive(whole).Entries.Count);

        using var shrunk = new ZipStream([new ZipEntry("a", 10, () => new MemoryStream(new byte[9]))], DateTimeOffset.UtcNow);
        Assert.Contains("'a' is shorter", Assert.Throws<IOException>(() => shrunk.CopyTo(Stream.Null)).Message);
    }

    /// <summary>Reading a sparse file of this size would fill the page cache.</summary>
    private sealed class Zeros(long length, byte last) : MemoryStream
    {
        public override long Position { get; set; }

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            Span<byte> part = buffer.Span[..(int)Math.Min(buffer.Length, length - Position)];
            part.Clear();
            Position += part.Length;
            part[^1] = Position == length ? last : default;
            return ValueTask.FromResult(part.Length);
        }
    }
}
