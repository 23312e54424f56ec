using static Spate.Server.Settings.SettingText;

namespace Spate.Server.Settings;

/// <summary>One setting. <c>Apply</c> reads its text, and throws a <see cref="FormatException"/> that says what it takes.</summary>
internal sealed record Setting(
    string Name, SettingKind Kind, string Default, string Description, Func<ServerSettings, string, ServerSettings> Apply)
{
    public string Variable => $"SPATE_{Name.Replace('-', '_').ToUpperInvariant()}";
}

internal static class SettingTable
{
    /// <summary>These take effect at once, and an admin can change them in the app.</summary>
    public static IReadOnlyList<Setting> Live { get; } =
    [
        new("active-downloads", SettingKind.Number, "3", "How many downloads run at once.",
            (s, text) => s with { ActiveDownloads = Count(text, 1000) }),
        new("queue-limit", SettingKind.Number, "500", "How many unfinished downloads each person may have.",
            (s, text) => s with { QueueLimit = Count(text, 100_000) }),
        new("download-limit", SettingKind.Size, "", "The most that is received each second. Empty for no limit.",
            (s, text) => s with { DownloadLimit = Size(text) }),
        new("upload-limit", SettingKind.Size, "", "The most that is sent to peers each second. Empty for no limit.",
            (s, text) => s with { UploadLimit = Size(text) }),
        new("seed-ratio", SettingKind.Number, "2", "Seeding stops at this ratio. Empty for no limit, 0 for no seeding.",
            (s, text) => s with { SeedRatio = Ratio(text) }),
        new("seed-time", SettingKind.Duration, "", "Seeding stops after this long. Empty for no limit.",
            (s, text) => s with { SeedTime = Duration(text) }),
        new("expire-after", SettingKind.Duration, "",
            "Downloads are deleted, with their files, this long after they finish. Empty for never.",
            (s, text) => s with { ExpireAfter = Lifetime(text) }),
        new("min-free-space", SettingKind.Size, "", "Room that downloads leave free. Empty for 1% of the disk, at most 1 GiB.",
            (s, text) => s with { MinFreeSpace = Size(text) }),
        new("allow-private-addresses", SettingKind.Switch, "false",
            "Whether members' links may lead to this machine and its private networks.",
            (s, text) => s with { AllowPrivateAddresses = Switch(text) }),
        new("web-tracker", SettingKind.Switch, "false", "Whether browsers that have a magnet link may fetch its torrent from this server.",
            (s, text) => s with { WebTracker = Switch(text) }),
        new("watch-folder", SettingKind.Text, "", "A folder whose .torrent and .magnet files are added. Empty for none.",
            (s, text) => s with { WatchFolder = text is "" ? null : text.Contains('\0') ? throw new FormatException("a path") : text }),
        new("member-folder", SettingKind.Text, "", "Members may send downloads to a folder of their name in this one. Empty for none.",
            (s, text) => s with { MemberFolder = FullPath(text) }),
    ];

    /// <summary>These are read at the start, and are for whoever runs the machine.</summary>
    public static IReadOnlyList<Setting> AtStart { get; } =
    [
        new("listen", SettingKind.Text, "127.0.0.1:8420", "The address and port of the app.",
            (s, text) => s with { Listen = EndPoint(text) }),
        new("base-path", SettingKind.Text, "", "The path under which a reverse proxy serves the app.",
            (s, text) => s with { BasePath = UrlPath(text) }),
        new("public-url", SettingKind.Text, "", "The address by which people reach the app.",
            (s, text) => s with { PublicUrl = RootUrl(text) }),
        new("allowed-hosts", SettingKind.Text, "", "Further host names that the app answers to.",
            (s, text) => s with { AllowedHosts = Hosts(text) }),
        new("trusted-proxies", SettingKind.Text, "", "The proxies whose X-Forwarded-For is believed.",
            (s, text) => s with { TrustedProxies = Networks(text) }),
        new("downloads", SettingKind.Text, "", "The folder for downloads, if not in the data folder.",
            (s, text) => s with { Downloads = text is "" ? null : text }),
        new("ffmpeg", SettingKind.Text, "ffmpeg", "The ffmpeg program, with ffprobe beside it. Empty to do without.",
            (s, text) => s with { Ffmpeg = text is "" ? null : text }),
        new("log-level", SettingKind.Text, "information", "How much is logged.",
            (s, text) => s with { LogLevel = Level(text) }),
    ];

    public static IEnumerable<Setting> All => Live.Concat(AtStart);
}
