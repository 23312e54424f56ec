using System.Net;

namespace Spate.Server.Settings;

/// <summary>The settings at one moment. <see cref="SettingTable"/> has their names, defaults and meanings.</summary>
internal sealed record ServerSettings
{
    public IPEndPoint Listen { get; init; } = null!;

    public string? BasePath { get; init; }

    public Uri? PublicUrl { get; init; }

    /// <summary>The base path without a final slash; empty at the root.</summary>
    public PathString Prefix => new((BasePath ?? PublicUrl?.AbsolutePath ?? "").TrimEnd('/'));

    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    public IReadOnlyList<IPNetwork> TrustedProxies { get; init; } = [];

    public string? Downloads { get; init; }

    public string? Ffmpeg { get; init; }

    public LogLevel LogLevel { get; init; }

    public int ActiveDownloads { get; init; }

    public int QueueLimit { get; init; }

    public long? DownloadLimit { get; init; }

    public long? UploadLimit { get; init; }

    public double? SeedRatio { get; init; }

    public TimeSpan? SeedTime { get; init; }

    public TimeSpan? ExpireAfter { get; init; }

    public long? MinFreeSpace { get; init; }

    public bool AllowPrivateAddresses { get; init; }

    public bool WebTracker { get; init; }

    public string? WatchFolder { get; init; }

    public string? MemberFolder { get; init; }
}
