namespace Spate.Cli.Converting;

internal static class ConversionLimits
{
    public const int MaxBencodeLength = 256 << 20;

    /// <summary>Hex digits and indentation make JSON several times as long as its bencode.</summary>
    public const int MaxJsonLength = 1 << 30;

    /// <summary>A pipe tells no length, so all of it is held before it can be refused.</summary>
    public const int MaxPipedLength = 128 << 20;

    public const int MaxDepth = 1000;
}
