using static Spate.Testing.Bulk;

namespace Spate.Cli.Tests.Converting;

[Limit]
public sealed class ConversionLimitTests : IDisposable
{
    private readonly TempFolder _home = new();

    [Theory]
    [InlineData("bencode", 256 * MiB, "limit of 256")]
    [InlineData("json", 1024 * MiB, "limit of 1")]
    public async Task Refuses_a_large_file(string format, int limit, string cause)
    {
        using (FileStream file = File.Create(_home["large"]))
        {
            file.SetLength(limit + 1);
        }

        AssertRefused(cause, await SpateCommand.RunAsync(_home, "bencode", "large", "--from", format));
    }

    [Theory]
    [InlineData("bencode", "l")]
    [InlineData("json", "[")]
    public async Task Refuses_deep_nesting(string format, string unit) =>
        AssertRefused("100", await SpateCommand.RunAsync(_home, "bencode", new Bulk("", unit, MiB).SaveIn(_home), "--from", format));

    [Fact]
    public async Task Refuses_an_endless_pipe() => AssertRefused(
        "limit of 128", await ChildProcess.RunAsync("/bin/sh", "-c", "yes 2>/dev/null | \"$0\" bencode -", SpateCommand.Executable));

    public void Dispose() => _home.Dispose();

    private static void AssertRefused(string cause, ProcessResult result)
    {
        Assert.Contains(cause, Assert.Single(result.ErrorLines));
        Assert.Equal(2, result.ExitCode);
    }
}
