using System.Text;
using Spate.Metadata;

namespace Spate.Cli.Tests.Commands;

public class DemagnetizeCommandTests
{
    [Fact]
    public async Task It_keeps_the_links_trackers_and_fetches_no_payload()
    {
        await using Show show = await Show.StartAsync();

        ProcessResult result = await show.RunAsync("demagnetize", $"{show.Magnet}&tr=udp://127.0.0.1:9/announce", "-o", "-");

        Metainfo torrent = Metainfo.Parse(result.AssertSuccess().OutputBytes);
        Assert.Equal(show.Torrent.Hashes, torrent.Hashes);
        Assert.Equal(new Uri("udp://127.0.0.1:9/announce"), torrent.Trackers.Single().Single());
        Assert.Equal(0, show.Torrent.Status.UploadedBytes);
        Assert.False(Directory.Exists(show.Home["show"]));
    }

    [Fact]
    public async Task A_batch_from_a_windows_editor_carries_on_past_a_bad_link_and_namesakes_both_survive()
    {
        await using Show show = await Show.StartAsync();
        Torrent namesake = await show.Seeder.SeedAsync(show.Home.Write("other/show", Show.Notes), cancellationToken: Wait.Token);
        string list = $"# to watch\r\n\r\nmagnet:?xt=urn:btih:123\r\n{show.Magnet}\r\n  {namesake.Hashes}  \r\n";
        File.WriteAllText(show.Home["links.txt"], list, Encoding.Unicode);

        ProcessResult result = await show.RunAsync("demagnetize", "--batch", "links.txt", "-o", "saved/{name}.torrent");

        string[] saved = Directory.GetFiles(show.Home["saved"]);
        Assert.Equal(2, result.ExitCode);
        Assert.Equal(saved.Order(), result.Output.Trim().Split('\n').Order());
        Assert.Contains(show.Home["saved/show.torrent"], saved);
        HashSet<InfoHashes> hashes = [.. saved.Select(path => Metainfo.Parse(File.ReadAllBytes(path)).Hashes)];
        Assert.True(hashes.SetEquals([show.Torrent.Hashes, namesake.Hashes]));
    }

    [Fact]
    public async Task A_link_that_times_out_does_not_stop_the_rest()
    {
        await using Show show = await Show.StartAsync();
        string unknown = new('a', 40);

        ProcessResult result = await show.RunAsync("demagnetize", unknown, "show.torrent", "-o", "{hash}", "--timeout", "1s");

        Assert.Equal((1, show.Home[$"{show.Torrent.Hashes}"]), (result.ExitCode, result.Output.Trim()));
        Assert.StartsWith($"spate: {unknown}: Timed out", result.ErrorLines[^1]);
    }

    [Fact]
    public async Task Several_links_cannot_share_one_file()
    {
        await using Show show = await Show.StartAsync();

        ProcessResult result = await show.RunAsync("demagnetize", show.Magnet, new string('a', 40), "-o", "one.torrent");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("{name} or {hash}", Assert.Single(result.ErrorLines));
    }
}
