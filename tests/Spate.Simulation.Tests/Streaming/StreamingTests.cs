using Spate.Metadata;

namespace Spate.Simulation.Tests.Streaming;

public sealed class StreamingTests
{
    private const int KiB = 1 << 10;
    private const int MiB = 1 << 20;
    private const int FirstRead = 16 * KiB;

    [Theory]
    [InlineData(32 * KiB)]
    [InlineData(256 * KiB)]
    [InlineData(1 * MiB)]
    [InlineData(4 * MiB)]
    public async Task A_seek_takes_at_most_two_and_a_half_times_what_the_link_allows_and_the_link_is_full_between_seeks(int pieceLength)
    {
        foreach ((int rate, int milliseconds) in new[] { (256 * KiB, 40), (2 * MiB, 1), (2 * MiB, 100), (12 * MiB, 20) })
        {
            TimeSpan roundTrip = TimeSpan.FromMilliseconds(milliseconds);
            await Theatre.PlayAsync(pieceLength, TorrentVersion.V1, async theatre =>
            {
                await theatre.AddSeederAsync(rate, roundTrip);
                await theatre.StartAsync(new AddOptions());
                await theatre.ReadAsync(FirstRead);
                await theatre.Timeline.Delay(8 * roundTrip);
                double speed = await theatre.SpeedDuringAsync(() => theatre.Timeline.Delay(TimeSpan.FromSeconds(2.0 * MiB / rate)));
                double seek = await MedianSeekAsync(theatre, pause: 4 * roundTrip);

                double allowed = ((double)pieceLength / rate) + roundTrip.TotalSeconds;
                Assert.True(speed >= 0.95 * rate, $"At {rate} B/s and {milliseconds} ms, the link carried {speed:F0} B/s.");
                Assert.True(seek <= 2.5 * allowed, $"At {rate} B/s and {milliseconds} ms, a seek took {seek:F3} s of {allowed:F3} s.");
            });
        }
    }

    [Fact]
    public Task With_v2_a_seek_does_not_wait_for_a_whole_piece() => Theatre.PlayAsync(2 * MiB, TorrentVersion.V2, async theatre =>
    {
        await theatre.AddSeederAsync(MiB, TimeSpan.FromMilliseconds(20));
        await theatre.StartAsync(new AddOptions());
        await theatre.ReadAsync(FirstRead);

        Assert.InRange(await MedianSeekAsync(theatre, pause: TimeSpan.FromSeconds(1)), 0, 0.5);
    });

    [Theory]
    [InlineData(256 * KiB, false)]
    [InlineData(256 * KiB, true)]
    [InlineData(2 * MiB, false)]
    public async Task A_very_slow_seeder_never_stalls_a_reader(int pieceLength, bool onDemand)
    {
        const int Rate = 2 * MiB;
        foreach (int slowRate in new[] { 1 * KiB, 40 * KiB })
        {
            await Theatre.PlayAsync(pieceLength, TorrentVersion.V1, async theatre =>
            {
                // The slow one is the nearer, so it is asked first.
                await theatre.AddSeederAsync(slowRate, TimeSpan.FromMilliseconds(2));
                await theatre.AddSeederAsync(Rate, TimeSpan.FromMilliseconds(slowRate < 10 * KiB ? 200 : 40));
                await theatre.StartAsync(new AddOptions { OnDemand = onDemand });
                for (int scene = 0; scene < 3; scene++)
                {
                    double start = await theatre.ReadAsync(FirstRead);
                    double stalled = await PlayAsync(theatre, bytesPerSecond: Rate / 2, length: 4 * MiB);
                    Assert.InRange(start, 0, (2.5 * pieceLength / Rate) + 1.5);
                    Assert.Equal(0, stalled);
                    theatre.SeekAfresh();
                }
            });
        }
    }

    [Theory]
    [InlineData(2 * MiB, false)]
    [InlineData(2 * MiB, true)]
    [InlineData(24 * MiB, false)]
    [InlineData(24 * MiB, true)]
    public Task One_peer_at_100_ms_fills_the_link(int rate, bool streams) => Theatre.PlayAsync(
        256 * KiB, TorrentVersion.V1, async theatre =>
    {
        await theatre.AddSeederAsync(rate, TimeSpan.FromMilliseconds(100));
        await theatre.StartAsync(new AddOptions { OnDemand = streams });
        theatre.Timeline.Start(() => streams ? theatre.ReadAsync(int.MaxValue) : Task.CompletedTask);
        await theatre.Timeline.Delay(TimeSpan.FromSeconds(1.5));

        double speed = await theatre.SpeedDuringAsync(() => theatre.Timeline.Delay(TimeSpan.FromSeconds(1)));

        Assert.InRange(speed / rate, 0.95, 1.01);
    });

    [Fact]
    public Task An_idle_reader_makes_room_in_a_bounded_cache() => Theatre.PlayAsync(256 * KiB, TorrentVersion.V1, async theatre =>
    {
        await theatre.AddSeederAsync(8 * MiB, TimeSpan.FromMilliseconds(10));
        await theatre.StartAsync(new AddOptions { CacheSize = 4 * MiB });
        await theatre.ReadAsync(8 * MiB);
        await using Stream second = theatre.Torrent.Files[0].OpenRead();
        second.Position = 30 * MiB;
        await second.ReadExactlyAsync(new byte[4 * MiB]);
        await theatre.Timeline.Delay(TimeSpan.FromSeconds(5));

        Assert.InRange(theatre.Torrent.Status.VerifiedBytes, 3 * MiB, 4 * MiB);
    });

    private static async Task<double> MedianSeekAsync(Theatre theatre, TimeSpan pause)
    {
        double[] seconds = new double[5];
        for (int i = 0; i < seconds.Length; i++)
        {
            theatre.SeekAfresh();
            seconds[i] = await theatre.ReadAsync(FirstRead);
            await theatre.Timeline.Delay(pause);
        }

        return seconds.Order().ElementAt(seconds.Length / 2);
    }

    /// <summary>Plays on with half a second in hand, and returns for how many seconds the picture stood still.</summary>
    private static async Task<double> PlayAsync(Theatre theatre, int bytesPerSecond, int length)
    {
        const int Frame = 64 * KiB;
        TimeSpan inHand = TimeSpan.FromSeconds(0.5);
        (TimeSpan due, TimeSpan stalled) = (theatre.Timeline.Now, TimeSpan.Zero);
        for (int played = 0; played < length; played += Frame)
        {
            await theatre.ReadAsync(Frame);
            TimeSpan late = theatre.Timeline.Now - due - inHand;
            (stalled, due) = late > TimeSpan.Zero ? (stalled + late, due + late) : (stalled, due);
            due += TimeSpan.FromSeconds((double)Frame / bytesPerSecond);
            await theatre.Timeline.Delay(due > theatre.Timeline.Now ? due - theatre.Timeline.Now : TimeSpan.Zero);
        }

        return stalled.TotalSeconds;
    }
}
