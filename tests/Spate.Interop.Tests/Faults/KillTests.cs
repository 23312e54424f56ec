using Spate.Metadata;
using static Spate.Interop.Tests.Commands.Fixtures;

namespace Spate.Interop.Tests.Faults;

public sealed class KillTests
{
    private const int KillsPerDownload = 4;

    [Fact]
    public async Task Get_killed_at_random_moments_loses_no_piece_and_fetches_none_twice()
    {
        for (int left = Kills.Count(3); left > 0; left -= KillsPerDownload)
        {
            await using Parcel parcel = await Parcel.SeedAsync(Random.Shared.GetItems(["v1", "v2", "hybrid"], 1)[0]);
            for (int kill = 0, intact = 0; kill < Math.Min(left, KillsPerDownload); kill++)
            {
                // Anywhere from its start to its last piece and the saving that follows.
                int goal = Math.Min(Parcel.Pieces, intact + Random.Shared.Next(-6, Parcel.Pieces / 2));
                await using ChildProcess get = parcel.StartSlowly("4MiB");
                await Wait.UntilAsync(() => parcel.CountIntactPieces() >= goal);
                await Task.Delay(Random.Shared.Next(goal > intact ? 30 : 600), Wait.Token);
                await get.KillAsync();

                Assert.True(parcel.CountIntactPieces() >= intact, "A piece that was whole is gone.");
                intact = parcel.CountIntactPieces();
            }

            await parcel.AssertMendsAsync();
        }
    }

    [Fact]
    public async Task A_move_between_volumes_killed_at_a_random_file_leaves_all_files_to_be_found_from_either_side()
    {
        const int Files = 100;
        Assert.SkipUnless(Directory.Exists("/dev/shm"), "There is no second volume to move from.");
        for (int left = Kills.Count(1); left > 0; left--)
        {
            using var home = new TempFolder();
            using var other = new TempFolder("/dev/shm");
            foreach (int file in Enumerable.Range(0, Files))
            {
                Array.ForEach([home, other], folder => folder.Write($"from/set/{file}", TestData.Bytes(20_000, file)));
            }

            Metainfo metainfo = await TorrentCreator.CreateAsync(home["from/set"], null, null, Wait.Token);
            string torrent = home.Write("set.torrent", metainfo.ToBytes());
            string arriving = home[$"to/set/{Random.Shared.Next(Files)}"];
            string mover = SpateCommand.BuiltProgram("Spate.Testing.Mover", "Spate.Testing.Mover");
            await using (new ChildProcess(mover, [torrent, other["from"], home["to"]]))
            {
                Assert.True(SpinWait.SpinUntil(() => File.Exists(arriving), Wait.Limit));
            }

            bool wasCutShort = Directory.GetFiles(other["from"], "*.move").Length > 0;
            string opened = wasCutShort && Random.Shared.Next(2) == 0 ? other["from"] : home["to"];
            (await SpateCommand.RunAsync(home, ["get", torrent, "-o", opened, .. Only()])).AssertSuccess();

            TestData.AssertSameTree(home["from/set"], Path.Join(opened, "set"));
        }
    }
}
