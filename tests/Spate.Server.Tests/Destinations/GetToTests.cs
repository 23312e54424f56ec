using static Spate.Server.Tests.Destinations.Sending;

namespace Spate.Server.Tests.Destinations;

/// <summary><c>spate get --zip --to</c>.</summary>
public sealed class GetToTests : IDisposable
{
    private readonly TempFolder _home = new();

    [Fact]
    public async Task A_zip_goes_to_S3_and_the_local_files_go_once_it_is_confirmed()
    {
        await using S3rver s3 = await S3rver.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        await using ChildProcess get = Start(
            [$"AWS_ENDPOINT_URL={s3.Url}", $"AWS_ACCESS_KEY_ID={S3rver.Key}", "AWS_SECRET_ACCESS_KEY=x"],
            (await seeder.SeedAsync(Album)).Magnet, "--zip", "--to", "s3://films/open", "--remove-local");

        string link = (await get.WaitForExitAsync()).AssertSuccess().Output.Trim();

        Assert.StartsWith($"{s3.Url}/films/open/album.zip?", link);
        AssertSame(Album.Under(), Unzip(await new ApiClient(new Uri(s3.Url), null).BytesAsync(link)));
        Assert.Empty(Directory.GetFileSystemEntries(_home["out"]));
    }

    [Fact]
    public async Task After_kill_9_the_same_guest_goes_on_from_the_files_that_were_sent()
    {
        await using GofileServer gofile = await GofileServer.StartAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        object[] arguments = [(await seeder.SeedAsync(Album)).Magnet, "--to", "gofile"];
        var never = new TaskCompletionSource<string>();
        gofile.Inspect = (_, bytes) => bytes.Length == 20_000 ? never.Task : Task.FromResult<string>(null);
        await using ChildProcess first = Start([$"GOFILE_ENDPOINT={gofile.Url}"], arguments);
        await Wait.UntilAsync(
            async () => gofile.Count("uploadfile") == 3 && first.Error.Contains("album: sending, ", StringComparison.Ordinal)
            && (await ChildProcess.RunAsync("grep", "-c", "\"File\"", Journal())).Output == "2\n");

        await first.KillAsync();
        never.SetResult("error-gone");
        gofile.Inspect = null;
        File.AppendAllText(Journal(), "\n{\"version\":1,\"areGo");
        await using ChildProcess second = Start([$"GOFILE_ENDPOINT={gofile.Url}"], arguments);
        ProcessResult result = (await second.WaitForExitAsync()).AssertSuccess();

        Assert.Equal($"https://gofile.io/d/{gofile.Items.Values.Single(item => item.Name == "album").Code}\n", result.Output);
        AssertSame(Album.Under(), gofile.Files);
        AssertSame(Album.Under(), FilesIn(_home["out"]));
        Assert.Equal((4, 1), (gofile.Count("uploadfile"), gofile.Accounts.Count));

        string Journal() => Directory.GetFiles(_home["state/sent"], "*.jsonl").Single();
    }

    [Fact]
    public async Task A_download_is_never_taken_for_its_own_copy_and_a_zip_alone_lands_beside_it()
    {
        await using Seeder seeder = await Seeder.StartAsync();
        string magnet = (await seeder.SeedAsync(Album)).Magnet;

        await using ChildProcess onto = Start([], magnet, "--to", "out/.", "--remove-local");
        ProcessResult refused = await onto.WaitForExitAsync();
        Assert.Equal((1, "spate: The destination is the folder that the download is in."), (refused.ExitCode, refused.ErrorLines[^1]));
        AssertSame(Album.Under(), FilesIn(_home["out"]));

        await using ChildProcess zip = Start([], magnet, "--zip");
        Assert.Equal(_home["out/album.zip\n"], (await zip.WaitForExitAsync()).AssertSuccess().Output);
        AssertSame(Album.Under(), Unzip(File.ReadAllBytes(_home["out/album.zip"])));
    }

    [Theory]
    [InlineData("AWS_ACCESS_KEY_ID", "--to", "s3://key:hush@films")]
    [InlineData("--to takes", "--to", "ftp://me:hush@127.0.0.1/")]
    [InlineData("nothing to seed", "--zip", "--remove-local", "--seed")]
    public async Task Bad_usage_gets_one_line_before_anything_is_fetched(string cause, params string[] arguments)
    {
        await using ChildProcess get = Start([], [Seeder.DeadLink(1), .. arguments]);
        ProcessResult result = await get.WaitForExitAsync();

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, Assert.Single(result.ErrorLines));
        Assert.DoesNotContain("hush", result.Error);
    }

    public void Dispose() => _home.Dispose();

    private ChildProcess Start(string[] variables, params object[] arguments) =>
        new(SpateCommand.Executable, ["get", "-o", "out", .. arguments, .. SpateCommand.Alone], start =>
        {
            start.WorkingDirectory = _home.Root;
            start.Environment.Keys.Where(name => name.Split('_')[0] is "AWS" or "GOFILE").ToList()
                .ForEach(name => start.Environment.Remove(name));
            Array.ForEach(
                [.. variables, $"SPATE_STATE={_home["state"]}"], line => start.Environment[line.Split('=')[0]] = line.Split('=')[1]);
        });
}
