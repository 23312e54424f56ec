using static Spate.Interop.Tests.Commands.Fixtures;

namespace Spate.Interop.Tests.Commands;

public class InterruptedGetTests
{
    private const int Half = 4 << 20;

    [Theory]
    [InlineData("KILL")]
    [InlineData("TERM")]
    public async Task After_a_signal_halfway_only_the_other_half_is_fetched(string signal)
    {
        using var home = new TempFolder();
        byte[] data = TestData.Bytes(2 * Half);
        await using Libtorrent halfSeeder = await Libtorrent.StartAsync();
        await using Libtorrent wholeSeeder = await Libtorrent.StartAsync();
        string magnet = await wholeSeeder.CreateAsync(home.Write("whole/data.bin", data), home["data.torrent"]);
        int whole = await wholeSeeder.SeedAsync(home["data.torrent"], home["whole"]);
        home.Write("half/data.bin", [.. data[..Half], .. new byte[Half]]);
        int half = await halfSeeder.AddAsync(home["data.torrent"], home["half"]);
        string isChecked = $"result = torrents[{half}].status().state == lt.torrent_status.downloading";
        await Wait.UntilAsync(async () => (await halfSeeder.RunAsync(isChecked)).GetBoolean());

        await using (ChildProcess first = SpateCommand.Start(home, ["get", magnet, "-o", "out", .. Only(halfSeeder.EndPoint)]))
        {
            await Wait.UntilAsync(() => first.Error.Contains("50.0%"));
            await first.SignalAsync(signal);
            Assert.NotEqual(0, (await first.WaitForExitAsync()).ExitCode);
        }

        (await SpateCommand.RunAsync(home, ["get", magnet, "-o", "out", .. Only(wholeSeeder.EndPoint)])).AssertSuccess();

        TestData.AssertSameTree(home["whole"], home["out"]);
        await Wait.UntilAsync(async () => await wholeSeeder.StatusAsync(whole) is { Peers: 0, Uploaded: >= Half });
        Assert.Equal(Half, (await wholeSeeder.StatusAsync(whole)).Uploaded);
    }
}
