using System.Globalization;
using Spate.Simulation.Tests.Swarms;

namespace Spate.Simulation.Tests;

public sealed class SwarmTests
{
    /// <summary>SPATE_SEEDS names other seeds, as 17 or 1-10000. A single one also prints all that happens.</summary>
    [Fact]
    public async Task Every_promise_holds_through_a_storm_of_faults()
    {
        string[] range = (Environment.GetEnvironmentVariable("SPATE_SEEDS") ?? "1-60").Split('-');
        (int first, int last) = (int.Parse(range[0], CultureInfo.InvariantCulture), int.Parse(range[^1], CultureInfo.InvariantCulture));
        List<int> failed = [];
        for (int seed = first; seed <= last; seed++)
        {
            if (await Story.PlayAsync(seed, first == last ? Console.Out : null) is { Fault: { } fault })
            {
                Console.WriteLine($"Seed {seed}: {fault}");
                failed.Add(seed);
            }

            if (seed % 500 == 0)
            {
                Console.WriteLine($"Played seeds {first}-{seed}.");
            }
        }

        Assert.True(failed.Count == 0, $"{failed.Count} seeds failed. Replay one with scripts/simulate: {string.Join(' ', failed)}");
    }

    [Theory]
    [InlineData(145)] // a block was asked for again as it came
    [InlineData(896)] // a failed piece stayed with a slow peer that was not allowed to finish it
    [InlineData(1434)] // a silent peer was taken for fast again each time that its requests were taken back
    [InlineData(2218)] // a failed piece was started afresh in each pause of its only source
    [InlineData(4497)] // a failed piece stayed with a peer that rejects everything, slowly
    public async Task A_seed_that_once_failed_passes(int seed) => Assert.Null((await Story.PlayAsync(seed)).Fault);

    [Fact]
    public async Task One_seed_gives_one_trace()
    {
        HashSet<ulong> traces = [];
        for (int seed = 1; seed <= 6; seed++)
        {
            Outcome outcome = await Story.PlayAsync(seed);
            Assert.Equal(outcome, await Story.PlayAsync(seed));
            Assert.True(traces.Add(outcome.Trace));
        }
    }
}
