using Spate.Cli.Swarms;

namespace Spate.Cli.Tests.Swarms;

public class FileChoiceTests
{
    [Theory]
    [InlineData("7", true)]
    [InlineData("1", false)]
    [InlineData("*.MKV", true)]
    [InlineData("**/*.mkv", true)]
    [InlineData("[group] e0?.mkv", true)]
    [InlineData("Season 1", true)]
    [InlineData(@"Season 1\*.mkv", true)]
    [InlineData("show/Season 1/[group] e01.mkv", true)]
    [InlineData("Season", false)]
    [InlineData("e01.mkv", false)]
    [InlineData("*.srt", false)]
    public void Takes_an_index_a_name_a_folder_or_a_glob(string pattern, bool matches) =>
        Assert.Equal(matches, new FileChoice(pattern).Matches(7, "show/Season 1/[group] e01.mkv"));
}
