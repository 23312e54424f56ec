namespace Spate.Soak;

/// <summary>The rule of the soak. The first third is warm-up; the median of the next sixth is held against that of the last.</summary>
internal static class Growth
{
    private static readonly (string Name, Func<Sample, double> Read, double Allowed)[] Measures =
    [
        ("Anonymous memory, MiB", sample => sample.Anonymous, 16),
        ("Live managed heap, MiB", sample => sample.Heap, 1),
        ("Descriptors", sample => sample.Descriptors, 4),
        ("Threads", sample => sample.Threads, 4),
    ];

    /// <summary>Prints each measure with its verdict.</summary>
    public static bool IsFlat(List<Sample> samples)
    {
        int sixth = samples.Count / 6;
        bool isFlat = true;
        foreach ((string name, Func<Sample, double> read, double allowed) in Measures)
        {
            double early = Median(samples.Skip(2 * sixth).Take(sixth).Select(read));
            double late = Median(samples.TakeLast(sixth).Select(read));
            bool grows = late - early > allowed;
            Console.WriteLine($"{name,-24}{early,8:F1} then{late,8:F1}   {(grows ? "GROWS by more than" : "flat within")} {allowed}");
            isFlat &= !grows;
        }

        return isFlat;
    }

    private static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }
}
