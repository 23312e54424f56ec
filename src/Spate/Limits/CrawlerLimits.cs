namespace Spate.Limits;

/// <summary>Bounds on what a crawler remembers, beside those in its options.</summary>
internal static class CrawlerLimits
{
    public const int LongestQueue = 1_000_000;
    public const int MostParallelism = 1000;
    public const int SeenHashes = 2_000_000;
    public const int FailedHashes = 100_000;
    public const int NodesWaiting = 10_000;
    public const int NodesAsked = 200_000;
    public const int UsefulNodes = 2000;
}
