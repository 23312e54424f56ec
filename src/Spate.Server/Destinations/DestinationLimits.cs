namespace Spate.Server.Destinations;

/// <summary>docs/limits.md states these.</summary>
internal static class DestinationLimits
{
    public const int PerMember = 50;
    public const int SettingLength = 4096;
    public const int ReplyBytes = 8 << 20;
    public const int Namesakes = 100;
    public static readonly TimeSpan TestTimeout = TimeSpan.FromSeconds(30);

    /// <summary>Just under the longest that a signature of S3's can last.</summary>
    public static readonly TimeSpan LinkLife = TimeSpan.FromDays(7) - TimeSpan.FromMinutes(1);
}
