using System.Text.Json.Nodes;
using static Spate.Testing.RawTorrent;

namespace Spate.Cli.Tests;

public sealed class InfoCommandTests : IDisposable
{
    private const string Hash = "08ada5a7a6183aae1e09d831df6748d566095a10";

    private readonly TempFolder _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public async Task Agrees_with_what_is_known_of_every_torrent_in_the_corpus()
    {
        string corpus = Require.Corpus();
        JsonObject expected = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(corpus, "expected.json"), Wait.Token)).AsObject();
        Assert.Equal(28, expected.Count);
        foreach ((string file, JsonNode facts) in expected)
        {
            JsonNode actual = await JsonAsync(Path.Combine(corpus, "torrents", file));
            actual["trackers"] = new JsonArray([.. actual["trackers"].AsArray().Select(url => (string)url).Order(StringComparer.Ordinal)]);
            Assert.All(facts.AsObject(), fact =>
                Assert.True(JsonNode.DeepEquals(fact.Value, actual[fact.Key]), $"{file}: {fact.Key} is {actual[fact.Key]}"));
        }
    }

    [Fact]
    public async Task What_a_magnet_does_not_tell_is_null()
    {
        string link = $"magnet:?xt=urn:btih:{Hash}&dn=Sintel&tr=udp%3A%2F%2Ft.example%3A1";
        JsonNode expected = JsonNode.Parse($$"""
            {"name": "Sintel", "version": "v1", "infoHash": "{{Hash}}", "infoHashV2": null, "length": null,
             "pieceLength": null, "pieceCount": null,
             "private": null, "trackers": ["udp://t.example:1"], "webSeeds": [], "files": null, "magnet": "{{link}}"}
            """);
        Assert.Equal(expected.ToJsonString(), (await JsonAsync($"<{link.Replace("&", "&amp;")}>")).ToJsonString());
    }

    [Fact]
    public async Task Shows_a_tree_of_standard_input_with_nothing_that_a_terminal_acts_on()
    {
        await using ChildProcess spate = SpateCommand.Start(_home, "info", "-");
        byte[] torrent = Torrent(
            Folder("t", Entry(1024, "d", "a"), Entry(1, "b"), Entry(1024, "d", "c")), ("comment", "one\r\n\u001b[2Jtwo"));
        await spate.Input.BaseStream.WriteAsync(torrent, Wait.Token);
        string output = (await spate.WaitForExitAsync()).AssertSuccess().Output;

        Assert.EndsWith("t/  (2.0 KiB)\n├── d/  (2.0 KiB)\n│   ├── [0] a  (1.0 KiB)\n│   └── [2] c  (1.0 KiB)\n└── [1] b  (1 B)\n", output);
        Assert.Contains("Comment       one\n              \ufffd[2Jtwo\n", output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_file_wins_over_the_hash_that_it_is_named_by()
    {
        _home.Write(Hash, Torrent(SingleFile("a")));
        Assert.Equal("a", (string)(await JsonAsync(Hash))["name"]);
    }

    [Theory]
    [InlineData("missing.torrent", "no such file")]
    [InlineData("page.torrent", "web page")]
    [InlineData("cut.torrent", "truncated")]
    [InlineData("magnet:?xt=urn:btih:12", "40 hex digits")]
    [InlineData("08ada5a7a6183aae1e09d831df6748d566095a1", "39 characters")]
    [InlineData("-", "empty")]
    public async Task Bad_input_gives_one_line_and_exit_code_2(string source, string cause)
    {
        _home.Write("page.torrent", [.. "<html>"u8]);
        _home.Write("cut.torrent", Torrent(SingleFile("a"))[..40]);
        ProcessResult result = await SpateCommand.RunAsync(_home, "info", source);

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        Assert.Contains(cause, Assert.Single(result.ErrorLines));
    }

    private async Task<JsonNode> JsonAsync(string source) =>
        JsonNode.Parse((await SpateCommand.RunAsync(_home, "info", source, "--json")).AssertSuccess().Output);
}
