using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using Xunit.v3;

namespace Spate.Testing;

/// <summary>
/// Marks tests of input at or past a limit of docs/limits.md. scripts/test runs them one at a time under a heap of 256 MiB,
/// and scripts/limits reads their times from the file that SPATE_LIMIT_TIMES names.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
public sealed class LimitAttribute : BeforeAfterTestAttribute, ITraitAttribute
{
    private static readonly string Report = Environment.GetEnvironmentVariable("SPATE_LIMIT_TIMES");
    private static (long Wall, double Processor) s_start;

    /// <summary>Leaves out of this test's time what it has done so far, such as making its input.</summary>
    public static void RestartClock() => s_start = Report is null ? default : (Stopwatch.GetTimestamp(), ProcessorSeconds());

    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [new("heap", "small")];

    public override void Before(MethodInfo methodUnderTest, IXunitTest test)
    {
        // The heap is this test's alone, whatever ran before.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        RestartClock();
    }

    public override void After(MethodInfo methodUnderTest, IXunitTest test)
    {
        if (Report is not null)
        {
            double wall = Stopwatch.GetElapsedTime(s_start.Wall).TotalSeconds;
            string name = test.TestDisplayName[(methodUnderTest.DeclaringType.Namespace.Length + 1)..];
            File.AppendAllText(Report, FormattableString.Invariant($"{wall,6:F2}{ProcessorSeconds() - s_start.Processor,6:F2}  {name}\n"));
        }
    }

    /// <summary>In user and kernel mode, of this process and of its children that have ended.</summary>
    private static double ProcessorSeconds() => File.ReadAllText("/proc/self/stat").Split(") ")[^1].Split(' ')[11..15]
        .Sum(ticks => long.Parse(ticks, CultureInfo.InvariantCulture)) / 100.0;
}
