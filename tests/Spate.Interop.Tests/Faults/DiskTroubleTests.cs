namespace Spate.Interop.Tests.Faults;

public sealed class DiskTroubleTests
{
    [Fact]
    public async Task Get_mends_files_that_changed_since_their_record_and_does_without_a_damaged_record()
    {
        await using Parcel parcel = await Parcel.SeedAsync("hybrid");
        await LeaveRecordAsync(parcel);
        Overwrite(parcel.PathOf(0), 100_000);
        File.WriteAllBytes(parcel.PathOf(1), File.ReadAllBytes(parcel.PathOf(1))[..300_000]);
        File.AppendAllText(parcel.PathOf(2), "more");
        await parcel.AssertMendsAsync();

        // The file keeps its length and its time, so only distrust of the whole record finds this.
        await LeaveRecordAsync(parcel);
        DateTime written = File.GetLastWriteTimeUtc(parcel.PathOf(2));
        Overwrite(parcel.PathOf(2), 0);
        File.SetLastWriteTimeUtc(parcel.PathOf(2), written);
        Overwrite(RecordOf(parcel), new FileInfo(RecordOf(parcel)).Length / 2);
        await parcel.AssertMendsAsync();
    }

    [Fact]
    public async Task Get_whose_files_are_deleted_under_it_says_so_and_the_next_run_mends_them()
    {
        await using Parcel parcel = await Parcel.SeedAsync();
        await using ChildProcess get = parcel.StartSlowly("1MiB");
        await Wait.UntilAsync(() => parcel.CountIntactPieces() > 0);

        await get.SignalAsync("STOP");
        Directory.Delete(Path.Join(parcel.Out, "parcel"), recursive: true);
        await get.SignalAsync("CONT");
        ProcessResult result = await get.WaitForExitAsync();

        Assert.True(result.ExitCode == 1, result.Error);
        Assert.Contains(".bin", result.Error);
        await parcel.AssertMendsAsync();
    }

    [Fact]
    public async Task Get_on_a_disk_that_fills_names_it_and_goes_on_once_there_is_room()
    {
        await using Parcel parcel = await Parcel.SeedAsync();
        string mount = Directory.CreateDirectory(parcel.Home["out"]).FullName;
        await using SmallVolume volume = await SmallVolume.MountAsync(mount, mebibytes: 4);
        parcel.Out = volume[""];
        ChildProcess Start(params object[] flags) => new(
            (string)volume.Inside[0],
            [.. volume.Inside[1..], SpateCommand.Executable, .. parcel.Get, .. flags],
            start => start.Environment["SPATE_STATE"] = parcel.Home["state"]);

        await using ChildProcess first = Start("--download-limit", "1MiB");
        await Wait.UntilAsync(() => parcel.CountIntactPieces() > 0);
        await first.SignalAsync("STOP");
        await ChildProcess.RunAsync("dd", "if=/dev/zero", $"of={volume["filler"]}", "bs=64k");
        await first.SignalAsync("CONT");
        ProcessResult full = await first.WaitForExitAsync();

        Assert.True(full.ExitCode == 1, full.Error);
        Assert.Contains($"no space left on the volume '{mount}'", full.Error);
        File.Delete(volume["filler"]);
        await parcel.AssertMendsAsync(async () =>
        {
            await using ChildProcess second = Start();
            return await second.WaitForExitAsync();
        });
    }

    /// <summary>A run that ends by itself forgets its record; one that is stopped while it seeds keeps it.</summary>
    private static async Task LeaveRecordAsync(Parcel parcel)
    {
        await using ChildProcess get = SpateCommand.Start(parcel.Home, [.. parcel.Get, "--seed"]);
        await get.ReadLineAsync();
        await get.SignalAsync("TERM");
        await get.WaitForExitAsync();
        Assert.NotEmpty(File.ReadAllBytes(RecordOf(parcel)));
    }

    private static string RecordOf(Parcel parcel) =>
        Assert.Single(Directory.GetFiles(parcel.Home["state"], "*.resume", SearchOption.AllDirectories));

    private static void Overwrite(string path, long offset)
    {
        using FileStream file = File.OpenWrite(path);
        file.Position = offset;
        file.Write("damage"u8);
    }
}
