namespace Spate.Cli.Tests;

public class StateFolderTests
{
    [Fact]
    public void Its_own_variable_comes_before_xdg_and_a_relative_xdg_is_ignored()
    {
        string root = Path.GetTempPath();

        Assert.Equal(Path.Combine(root, "own"), StateFolder.Find(name => Path.Combine(root, name == "SPATE_STATE" ? "own" : "xdg")));
        Assert.Equal(Path.Combine(root, "spate"), StateFolder.Find(name => name == "XDG_STATE_HOME" ? root : ""));
        Assert.Equal(StateFolder.Find(_ => null), StateFolder.Find(name => name == "XDG_STATE_HOME" ? "relative" : null));
    }
}
