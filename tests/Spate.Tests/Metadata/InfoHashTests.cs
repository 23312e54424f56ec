using Spate.Metadata;

namespace Spate.Tests.Metadata;

public class InfoHashTests
{
    [Fact]
    public void A_v2_torrent_goes_by_the_start_of_its_hash()
    {
        byte[] digest = TestData.Bytes(32);

        Assert.Equal(new InfoHash(digest.AsSpan(0, 20)), new InfoHashes(null, new InfoHashV2(digest)).Primary);
    }
}
