namespace Spate.Server;

/// <summary>The bounds that are not settings. docs/limits.md states them.</summary>
internal static class ServerLimits
{
    public const int RequestBytes = 1 << 20;
    public const int TorrentBytes = 65 << 20;
    public const int SourceLength = 32 << 10;
    public static readonly TimeSpan SourceTimeout = TimeSpan.FromSeconds(30);

    public const int PageSize = 1000;
    public const int LabelLength = 255;
    public const int Tags = 50;
    public const int SavePathLength = 1024;
    public const int UploadedFiles = 10_000;
    public const int WatchersPerMember = 100;
    public static readonly TimeSpan StallTime = TimeSpan.FromMinutes(2);
    public static readonly TimeSpan StartWait = TimeSpan.FromSeconds(60);

    public const int UserNameLength = 32;
    public const int MinPasswordLength = 8;
    public const int MaxPasswordLength = 256;
    public const int TokensPerMember = 100;
    public const int FailuresPerNameAndAddress = 5;
    public const int FailuresPerAddress = 20;
    public const int FailuresPerName = 100;
    public static readonly TimeSpan FailureWindow = TimeSpan.FromMinutes(5);
    public static readonly TimeSpan InviteLife = TimeSpan.FromDays(7);
    public static readonly TimeSpan LoginLife = TimeSpan.FromDays(30);

    public const int SharesPerMember = 1000;
    public static readonly TimeSpan LongestTime = TimeSpan.FromDays(3650);

    public const int SubtitleBytes = 8 << 20;
    public const int ConversionsPerMember = 4;
    public static readonly TimeSpan ProbeTimeout = TimeSpan.FromMinutes(2);
}
