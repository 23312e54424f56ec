namespace Spate.Fuzz.Tests;

public sealed class FuzzTargetTests
{
    public static TheoryData<string> Targets => [.. FuzzTarget.All.Keys];

    [Theory]
    [MemberData(nameof(Targets))]
    public void Takes_its_seeds_and_survives_them_cut_short(string name)
    {
        FuzzTarget target = FuzzTarget.All[name];
        byte[][] seeds = [.. target.Seeds()];

        Assert.NotEmpty(seeds);
        Assert.All(seeds, seed => Assert.True(target.Run(seed)));
        Assert.All(seeds, seed => Assert.All(Enumerable.Range(0, 8), eighths => target.Run(seed[..(seed.Length * eighths / 8)])));
    }
}
