using System.Diagnostics.Metrics;

namespace Spate.Hosting;

/// <summary>
/// A client's totals as metrics. They are read when collected, so they cost nothing per block, and they name no torrent or peer.
/// </summary>
internal sealed class ClientMetrics(Func<ClientStatus> takeSnapshot, TimeProvider time)
{
    private static readonly TimeSpan LongestCollection = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private readonly HashSet<string> _served = [];
    private ClientStatus? _snapshot;
    private long _takenAt;

    public void Publish(IMeterFactory meters)
    {
        Meter meter = meters.Create("Spate");
        Gauge("spate.torrents", "{torrent}", "Torrents in the client.", status => status.Torrents);
        Gauge("spate.peers", "{peer}", "Connected peers and web seeds.", status => status.Peers);
        Gauge("spate.download.speed", "By/s", "Incoming payload.", status => status.DownloadSpeed);
        Gauge("spate.upload.speed", "By/s", "Outgoing payload.", status => status.UploadSpeed);
        Gauge("spate.received", "By", "Payload received by the torrents now in the client.", status => status.ReceivedBytes);
        Gauge("spate.uploaded", "By", "Payload sent by the torrents now in the client.", status => status.UploadedBytes);
        Gauge("spate.buffered", "By", "Memory that holds data on its way to storage.", status => status.BufferedBytes);

        void Gauge(string name, string unit, string description, Func<ClientStatus, long> read) =>
            meter.CreateObservableGauge(name, () => read(SnapshotFor(name)), unit, description);
    }

    /// <summary>A snapshot walks every torrent, so the gauges share one. A gauge that asks again has begun the next collection.</summary>
    private ClientStatus SnapshotFor(string gauge)
    {
        lock (_lock)
        {
            if (_snapshot is null || _served.Contains(gauge) || time.GetElapsedTime(_takenAt) > LongestCollection)
            {
                (_snapshot, _takenAt) = (takeSnapshot(), time.GetTimestamp());
                _served.Clear();
            }

            _served.Add(gauge);
            return _snapshot;
        }
    }
}
