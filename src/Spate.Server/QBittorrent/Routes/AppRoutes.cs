using System.Globalization;
using System.Text.Json;
using Spate.Server.Downloads.Adding;
using Spate.Server.Hosting;
using Spate.Server.Settings;

namespace Spate.Server.QBittorrent.Routes;

/// <summary>Versions, preferences and the server's speed limits.</summary>
internal sealed class AppRoutes(SettingsService settings, ServerOptions options, DataFolder folder, TorrentClient client)
{
    // The last release before the replies changed shape. Clients choose their spellings by these.
    private const string Version = "v5.1.4";
    private const string ApiVersion = "2.11.4";

    public void Map(ApiMethods methods)
    {
        methods.Read("app/version", _ => Version);
        methods.Read("app/webapiVersion", _ => ApiVersion);
        methods.Read(
            "app/buildInfo", _ => new { Bitness = 8 * IntPtr.Size, Boost = "", Libtorrent = "", Openssl = "", Qt = "", Zlib = "" });
        methods.Read("app/defaultSavePath", HomeOf);
        methods.Read("app/preferences", Preferences);
        methods.Change("app/setPreferences", SetPreferencesAsync);
        methods.Read("log/main", _ => Array.Empty<object>()); // the server's log is not its members' to read
        methods.Read("transfer/speedLimitsMode", _ => "0");
        methods.Read("transfer/downloadLimit", _ => settings.Current.DownloadLimit ?? 0);
        methods.Read("transfer/uploadLimit", _ => settings.Current.UploadLimit ?? 0);
        methods.Change("transfer/setDownloadLimit", call => SetRateAsync(call, "download-limit"));
        methods.Change("transfer/setUploadLimit", call => SetRateAsync(call, "upload-limit"));
    }

    private static string Rate(double bytes) => bytes > 0 ? ((long)bytes).ToString(CultureInfo.InvariantCulture) : "";

    // Sonarr's health check looks for this folder before anything has been added.
    private string HomeOf(Call call) => Directory.CreateDirectory(Path.Combine(folder.Downloads, SavePaths.HomeOf(call.Caller))).FullName;

    private object Preferences(Call call)
    {
        ServerSettings now = settings.Current;
        return new
        {
            SavePath = HomeOf(call),
            TempPathEnabled = false,
            TempPath = "",
            AutoTmmEnabled = false,
            AddStoppedEnabled = false,
            TorrentContentLayout = "Original",
            ListenPort = client.Port,
            Dht = options.Client.UseDht,
            Pex = options.Client.UsePeerExchange,
            Lsd = options.Client.UseLocalDiscovery,
            DlLimit = now.DownloadLimit ?? 0,
            UpLimit = now.UploadLimit ?? 0,
            QueueingEnabled = true,
            MaxActiveDownloads = now.ActiveDownloads,
            MaxActiveUploads = -1,
            MaxActiveTorrents = -1,
            MaxRatioEnabled = now.SeedRatio is not null,
            MaxRatio = now.SeedRatio ?? -1,
            MaxSeedingTimeEnabled = now.SeedTime is not null,
            MaxSeedingTime = (int?)now.SeedTime?.TotalMinutes ?? -1,
            MaxInactiveSeedingTimeEnabled = false,
            MaxInactiveSeedingTime = -1,
            MaxRatioAct = 0, // stop, and leave the removal to the client
        };
    }

    private async Task SetRateAsync(Call call, string setting) => await settings.UpdateAsync(
        call.Caller, new Dictionary<string, string> { [setting] = Rate(call.RequiredWhole("limit")) }, call.Aborted);

    /// <summary>Keys that stand for no setting are passed over, as qBittorrent passes over those that it does not know.</summary>
    private async Task SetPreferencesAsync(Call call)
    {
        var given = JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(call.Required("json")) ?? [];
        var changes = new Dictionary<string, string>();
        Take("dl_limit", "download-limit", Rate);
        Take("up_limit", "upload-limit", Rate);
        Take("max_active_downloads", "active-downloads", count => FormattableString.Invariant($"{count}"));
        Take("max_ratio", "seed-ratio", ratio => ratio < 0 ? "" : FormattableString.Invariant($"{ratio}"));
        Take("max_seeding_time", "seed-time", minutes => minutes < 0 ? "" : FormattableString.Invariant($"{minutes}m"));
        await settings.UpdateAsync(call.Caller, changes, call.Aborted);

        void Take(string key, string setting, Func<double, string> write)
        {
            if (given.GetValueOrDefault($"{key}_enabled").ValueKind == JsonValueKind.False)
            {
                changes[setting] = "";
            }
            else if (given.TryGetValue(key, out JsonElement value))
            {
                changes[setting] = write(value.Deserialize<double>(JsonSerializerOptions.Web));
            }
        }
    }
}
