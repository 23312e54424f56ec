using System.Security.Cryptography;

namespace Spate.Discovery;

/// <summary>Numbers that a forger of replies cannot foresee, for any thread. A simulation passes a seeded <see cref="Random"/>.</summary>
internal sealed class SecureRandom : Random
{
    public override int Next() => Next(int.MaxValue);

    public override int Next(int maxValue) => Next(0, maxValue);

    public override int Next(int minValue, int maxValue) =>
        minValue == maxValue ? minValue : RandomNumberGenerator.GetInt32(minValue, maxValue);

    public override void NextBytes(byte[] buffer) => RandomNumberGenerator.Fill(buffer);

    public override void NextBytes(Span<byte> buffer) => RandomNumberGenerator.Fill(buffer);

    public override double NextDouble() => Sample();

    protected override double Sample() => Next() / (double)int.MaxValue;
}
