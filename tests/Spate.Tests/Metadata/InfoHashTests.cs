using Spate.Metadata;

namespace Spate.Tests.Metadata;

public class InfoHashTests
{
    private const string Hex = "08ada5a7a6183aae1e09d831df6748d566095a10";

    [Theory]
    [InlineData(Hex)]
    [InlineData(" 08ADA5A7A6183AAE1E09D831DF6748D566095A10\n")]
    [InlineData("BCW2LJ5GDA5K4HQJ3AY56Z2I2VTASWQQ")]
    public void A_hash_is_read_from_hex_or_base32(string text) => Assert.Equal(Hex, InfoHash.Parse(text).ToString());

    [Fact]
    public void A_v2_hash_is_read_from_hex() => Assert.Equal(Hex + Hex[..24], InfoHashV2.Parse(Hex + Hex[..24]).ToString());

    [Theory]
    [InlineData(null)]
    [InlineData("")]
    [InlineData(Hex + "0")]
    [InlineData("magnet:?xt=urn:btih:" + Hex)]
    public void Other_text_is_refused(string text)
    {
        Assert.False(InfoHash.TryParse(text, out _) || InfoHashV2.TryParse(text, out _));
        Assert.Throws<FormatException>(() => InfoHash.Parse(text));
    }
}
