namespace Spate.Discovery;

/// <summary>Lets several threads draw from a seeded <see cref="Random"/>, which alone they would corrupt.</summary>
internal sealed class LockedRandom(Random source) : Random
{
    public override int Next() => Next(int.MaxValue);

    public override int Next(int maxValue) => Next(0, maxValue);

    public override int Next(int minValue, int maxValue)
    {
        lock (source)
        {
            return source.Next(minValue, maxValue);
        }
    }

    public override void NextBytes(byte[] buffer) => NextBytes(buffer.AsSpan());

    public override void NextBytes(Span<byte> buffer)
    {
        lock (source)
        {
            source.NextBytes(buffer);
        }
    }

    protected override double Sample() => Next() / (double)int.MaxValue;
}
