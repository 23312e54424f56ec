namespace Spate.WebRtc.Tests.Support;

internal static class Mutation
{
    /// <summary>A copy with a few bytes changed, often to the extremes that trip lengths and counts, and sometimes cut short.</summary>
    public static byte[] Of(byte[] original, Random random, int from = 0)
    {
        byte[] copy = [.. original];
        for (int changes = random.Next(1, 4); changes > 0; changes--)
        {
            int reach = random.Next(2) == 0 ? copy.Length : Math.Min(copy.Length, from + 24);
            int value = random.Next(4) switch { 0 => 0, 1 => 255, 2 => random.Next(16), _ => random.Next(256) };
            copy[random.Next(from, reach)] = (byte)value;
        }

        return random.Next(5) == 0 ? copy[..random.Next(from, copy.Length)] : copy;
    }
}
