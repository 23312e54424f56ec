using System.Diagnostics.Metrics;

namespace Spate.Hosting;

/// <summary>
/// A client's totals as metrics. They are read when collected, so they cost nothing per block, and they name no torrent or peer.
/// </summary>
internal static class ClientMetrics
{
    public static void Observe(this IMeterFactory meters, ClientServices services)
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
            meter.CreateObservableGauge(name, () => read(StatusReports.Of(services)), unit, description);
    }
}
