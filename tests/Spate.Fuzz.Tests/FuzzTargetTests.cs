namespace Spate.Fuzz.Tests;

public sealed class FuzzTargetTests
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "Cases");

    public static TheoryData<string> Targets => [.. FuzzTarget.All.Keys];

    /// <summary>Inputs that once failed, each in the folder of its target.</summary>
    public static TheoryData<string> Cases =>
        [.. Directory.GetFiles(Folder, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(Folder, file))];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_kept_case_no_longer_fails(string path) =>
        Assert.Null(Record.Exception(() => FuzzTarget.All[Path.GetDirectoryName(path)].Run(File.ReadAllBytes(Path.Combine(Folder, path)))));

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
