using Spate.Cli.Terminal;

namespace Spate.Cli.Tests;

public class DurationsTests
{
    [Theory]
    [InlineData("30", 30)]
    [InlineData("0.5", 0.5)]
    [InlineData("250ms", 0.25)]
    [InlineData("5 min", 300)]
    [InlineData("1H30M", 5400)]
    [InlineData("7d", 604_800)]
    public void Reads_times_as_people_write_them(string text, double seconds)
    {
        Assert.True(Durations.TryParse(text, out TimeSpan time));
        Assert.Equal(seconds, time.TotalSeconds);
    }

    [Theory]
    [InlineData("")]
    [InlineData("soon")]
    [InlineData("-5")]
    [InlineData("5 parsecs")]
    [InlineData("1.2.3s")]
    public void Refuses_what_is_no_time(string text) => Assert.False(Durations.TryParse(text, out _));

    [Theory]
    [InlineData(0.5, "0.5s")]
    [InlineData(61, "1m 1s")]
    [InlineData(7500, "2h 5m")]
    [InlineData(90_000, "1d 1h")]
    public void Shows_the_two_largest_units(double seconds, string text) =>
        Assert.Equal(text, Durations.Format(TimeSpan.FromSeconds(seconds)));
}
