using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using Spate.Tests.Engine;

namespace Spate.Tests.Released;

/// <summary>
/// Each zip holds the state directory that a release wrote, with the files that it had fetched. They never change.
/// Of a torrent's three files, it had fetched the first two, renamed the second, and sent the first on to another peer.
/// </summary>
public sealed class ResumeRecordTests : IAsyncDisposable
{
    private static readonly DateTime WrittenAt = new(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly Rig _rig = new();

    [Theory]
    [InlineData("0.1.0")]
    public async Task A_released_record_is_found_and_trusted(string release)
    {
        await ZipFile.ExtractToDirectoryAsync(
            Path.Join(AppContext.BaseDirectory, "Released", $"{release}.zip"), _rig.Folder.Root, Wait.Token);

        // A record's name tells where its files are.
        string record = Assert.Single(Directory.GetFiles(_rig.Folder["state/resume"]));
        string hash = Path.GetFileName(record).Split('-')[0];
        string place = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(_rig.Out)))[..16];
        File.Move(record, _rig.Folder[$"state/resume/{hash}-{place}.resume"]);

        // Hashing would find this, so its pieces count only if the record is believed.
        File.WriteAllBytes(_rig.Folder["out/set/0000.bin"], new byte[32768]);
        Array.ForEach(Directory.GetFiles(_rig.Folder["out/set"]), file => File.SetLastWriteTimeUtc(file, WrittenAt));

        TorrentClient client = _rig.Client(Rig.Plain with { StateDirectory = _rig.Folder["state"] });
        Torrent torrent = await client.AddAsync(hash, _rig.From(), Wait.Token);
        await torrent.WaitForCheckAsync(Wait.Token);

        Assert.Equal(["set/0000.bin", "set/renamed.bin", "set/0002.bin"], torrent.Files.Select(file => file.Path));
        Assert.Equal((49152, 49152, 32768), (torrent.Status.VerifiedBytes, torrent.Status.ReceivedBytes, torrent.Status.UploadedBytes));
        Assert.Equal(TestData.Bytes(16384, seed: 2), await torrent.Files[1].ReadAllBytesAsync(Wait.Token));
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();
}
