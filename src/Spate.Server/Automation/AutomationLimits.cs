namespace Spate.Server.Automation;

/// <summary>docs/limits.md states these.</summary>
internal static class AutomationLimits
{
    public const int UrlLength = 4096;
    public static readonly TimeSpan FetchTimeout = TimeSpan.FromSeconds(60);
    public const int DocumentBytes = 8 << 20;
    public const int DocumentDepth = 64;
    public const int DocumentNodes = 200_000;
    public const int ElementAttributes = 256;
    public const int Items = 2000;
    public const int TitleLength = 500;

    public const int FeedsPerMember = 100;
    public const int ShortestIntervalMinutes = 5;
    public const int LongestIntervalMinutes = 7 * 24 * 60;
    public const int Patterns = 100;
    public const int PatternLength = 255;
    public static readonly TimeSpan MatchTimeout = TimeSpan.FromSeconds(2);

    public const int IndexersPerMember = 20;
    public const int Results = 500;
    public static readonly TimeSpan TicketLife = TimeSpan.FromDays(1);

    public const int HooksPerMember = 10;
    public const int DeliveriesKept = 20;
    public const int FilesInEvent = 1000;
    public static readonly TimeSpan WebhookTimeout = TimeSpan.FromSeconds(20);
    public const int Arguments = 100;
    public const int OutputLength = 2000;
    public static readonly TimeSpan CommandTimeout = TimeSpan.FromHours(1);
}
