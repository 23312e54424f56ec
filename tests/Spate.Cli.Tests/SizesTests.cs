using Spate.Cli.Terminal;

namespace Spate.Cli.Tests;

public class SizesTests
{
    [Theory]
    [InlineData("16384", 16384)]
    [InlineData("1MiB", 1 << 20)]
    [InlineData("5MB", 5_000_000)]
    [InlineData("1.5 gib", 3L << 29)]
    [InlineData("64k", 65536)]
    public void Sizes_read_as_people_write_them(string text, long expected)
    {
        Assert.True(Sizes.TryParse(text, out long bytes));
        Assert.Equal(expected, bytes);
    }

    [Theory]
    [InlineData("")]
    [InlineData("-1")]
    [InlineData("1,5MB")]
    [InlineData("5 megs")]
    [InlineData("99999999999TiB")]
    public void Anything_else_is_refused(string text) => Assert.False(Sizes.TryParse(text, out _));
}
