using System.CommandLine;

namespace Spate.Cli.Tests;

public class LimitFlagsTests
{
    [Fact]
    public void Flags_override_only_their_part_of_a_preset()
    {
        ClientOptions options = Read("--preset seedbox --connections 7 --upload-limit 1MiB");

        Assert.Equal(new ClientLimits { Connections = 7, Rates = new RateLimits(Upload: 1 << 20) }, options.Limits);
        Assert.Equal(ClientOptions.Seedbox.TorrentLimits with { Connections = 7 }, options.TorrentLimits);
        Assert.Equal(ClientOptions.Seedbox.MemoryBudget, options.MemoryBudget);
        Assert.Equal(2, Read("--upload-slots 2").TorrentLimits.UploadSlots);
    }

    [Fact]
    public void Freeing_one_direction_on_the_local_network_leaves_the_other_limited() =>
        Assert.Equal(new RateLimits(0, 200), Read("--download-limit 100 --upload-limit 200 --local-download-limit 0").Limits.LocalRates);

    private static ClientOptions Read(string line)
    {
        var command = new Command("spate");
        return new LimitFlags(command).ClientOptions(command.Parse(line));
    }
}
