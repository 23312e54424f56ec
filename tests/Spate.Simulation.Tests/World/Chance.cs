namespace Spate.Simulation.Tests.World;

internal static class Chance
{
    public static bool OneIn(this Random random, int count) => random.Next(count) == 0;

    public static T Pick<T>(this Random random, params IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    /// <summary>A number between two others, with each order of magnitude as likely as the next.</summary>
    public static double Scale(this Random random, double least, double most) => least * Math.Pow(most / least, random.NextDouble());

    public static TimeSpan Seconds(this Random random, double least, double most) => TimeSpan.FromSeconds(random.Scale(least, most));
}
