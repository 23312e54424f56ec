using System.Diagnostics.Metrics;
using Spate.Server.Disk;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads;

/// <summary>Totals only: nothing here names a person or a torrent.</summary>
internal sealed class DownloadMetrics
{
    public const string MeterName = "Spate.Server";

    public DownloadMetrics(IMeterFactory meters, DownloadRegistry registry, DataFolder folder)
    {
        Meter meter = meters.Create(MeterName);
        meter.CreateObservableGauge("spate.server.downloads", () =>
        {
            Dictionary<DownloadState, int> counts = registry.All().CountBy(download => download.State).ToDictionary();
            return Enum.GetValues<DownloadState>().Select(state => new Measurement<int>(
                counts.GetValueOrDefault(state), new KeyValuePair<string, object?>("state", state.ToString().ToLowerInvariant())));
        }, description: "Downloads in each state.");
        meter.CreateObservableGauge(
            "spate.server.seeding", () => registry.All().Count(download => download.Row.IsSeeding), description: "Downloads that seed.");
        meter.CreateObservableGauge(
            "spate.server.disk.free", () => Volume.Of(folder.Downloads).Free, "By", "Room on the disk for downloads.");
    }
}
