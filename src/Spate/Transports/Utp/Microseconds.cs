namespace Spate.Transports.Utp;

/// <summary>uTP measures time in microseconds, and so does everything in this folder.</summary>
internal static class Microseconds
{
    public const long Millisecond = 1000;
    public const long Second = 1000 * Millisecond;
    public const long Never = long.MaxValue;
}
