using System.Diagnostics.Metrics;
using System.Net;
using Microsoft.Extensions.Time.Testing;
using Spate.Hosting;
using Spate.Metadata;

namespace Spate.Tests.Engine;

public sealed class MetricsTests : IAsyncDisposable
{
    private readonly Rig _rig = new();

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task The_meter_reports_a_download()
    {
        Metainfo metainfo = await _rig.MakeAsync([100_000]);
        (_, IPEndPoint seeder) = await _rig.SeedAsync(metainfo);
        using var meters = new OneMeter();
        Dictionary<string, long> readings = [];
        using var listener = new MeterListener { InstrumentPublished = meters.Subscribe };
        listener.SetMeasurementEventCallback<long>((instrument, value, _, _) => readings[instrument.Name] = value);
        listener.Start();

        TorrentClient client = _rig.Client(Rig.Plain with { MeterFactory = meters });
        Torrent torrent = await client.AddAsync(metainfo, _rig.From(seeder), Wait.Token);
        await torrent.WaitForCompletionAsync(Wait.Token);
        listener.RecordObservableInstruments();

        Assert.Equal(1, readings["spate.torrents"]);
        Assert.Equal(100_000, readings["spate.received"]);
    }

    [Fact]
    public void Each_collection_takes_one_fresh_snapshot()
    {
        using var meters = new OneMeter();
        List<long> readings = [];
        using var listener = new MeterListener { InstrumentPublished = meters.Subscribe };
        listener.SetMeasurementEventCallback<long>((_, value, _, _) => readings.Add(value));
        listener.Start();
        int snapshots = 0;
        new ClientMetrics(() => new ClientStatus { Torrents = ++snapshots }, new FakeTimeProvider()).Publish(meters);

        listener.RecordObservableInstruments();
        listener.RecordObservableInstruments();

        Assert.Equal((14, 2), (readings.Count, snapshots));
        Assert.Equal([1, 2], readings.Where(value => value != 0));
    }

    private sealed class OneMeter : IMeterFactory
    {
        private Meter _meter;

        public Meter Create(MeterOptions options) => _meter = new Meter(options);

        public void Subscribe(Instrument instrument, MeterListener listener)
        {
            if (instrument.Meter == _meter)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        }

        public void Dispose() => _meter?.Dispose();
    }
}
