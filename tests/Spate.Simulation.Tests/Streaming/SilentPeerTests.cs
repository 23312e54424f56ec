using Spate.Metadata;
using Spate.Wire;

namespace Spate.Simulation.Tests.Streaming;

/// <summary>A peer that has stopped sending gains nothing by having its requests taken back before they expire.</summary>
public sealed class SilentPeerTests
{
    private const int PieceLength = 256 << 10;

    [Fact]
    public Task A_failed_piece_leaves_a_fast_peer_that_has_fallen_silent() => Theatre.PlayAsync(
        PieceLength, TorrentVersion.V1, async theatre =>
    {
        Machine fast = await theatre.AddSeederAsync(16 << 20, TimeSpan.FromMilliseconds(10));
        await theatre.AddSeederAsync(512 << 10, TimeSpan.FromMilliseconds(2));
        await theatre.StartAsync(new AddOptions { OnDemand = true });
        await theatre.ReadAsync(PieceLength);
        await theatre.Timeline.Delay(TimeSpan.FromSeconds(10));

        fast.Side = 1;
        theatre.Board.Distrust(theatre.SeekAfresh());

        Assert.InRange(await theatre.ReadAsync(Block.Size), 0, 5);
    });

    [Fact]
    public Task A_silent_peer_is_snubbed_however_often_the_reader_seeks() => Theatre.PlayAsync(
        PieceLength, TorrentVersion.V1, async theatre =>
    {
        Machine seeder = await theatre.AddSeederAsync(1 << 20, TimeSpan.FromMilliseconds(10));
        await theatre.StartAsync(new AddOptions { OnDemand = true });
        await theatre.ReadAsync(Block.Size);

        seeder.Side = 1;
        for (int seek = 0; seek < 5; seek++)
        {
            theatre.SeekAfresh();
            using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(5), seeder.Life);
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => theatre.Film.ReadAsync(new byte[1], patience.Token).AsTask());
        }

        Assert.True(Assert.Single(theatre.Torrent.GetPeers()).IsSnubbed);
    });
}
