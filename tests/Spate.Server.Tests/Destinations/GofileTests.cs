using Microsoft.Extensions.DependencyInjection;
using Spate.Server.Destinations;
using Spate.Server.Destinations.Gofile;
using Spate.Server.Destinations.Sending;
using static Spate.Server.Tests.Destinations.Sending;

namespace Spate.Server.Tests.Destinations;

public sealed class GofileTests
{
    [Fact]
    public async Task A_guest_gets_a_download_as_a_tree_with_links_and_can_delete_it_after_the_download_is_gone()
    {
        await using GofileServer gofile = await GofileServer.StartAsync();
        await using TestServer server = await StartServerAsync();
        await using Seeder seeder = await Seeder.StartAsync();
        await server.Admin.SaveAsync(new { kind = "gofile", endpoint = gofile.Url }, removeLocal: true);

        string download = await server.Admin.AddAsync(new { source = (await seeder.SeedAsync(Album)).Magnet, destination = "There" });

        Assert.False((bool)(await server.Admin.WaitForAsync(download, "done"))["hasLocalCopy"]);
        Assert.Empty(FilesIn(server.Folder["data/downloads"]));
        AssertSame(Album.Under(), gofile.Files);
        Assert.Equal([""], gofile.Items.Values.Where(item => !item.IsPublic).Select(gofile.PathOf));

        await server.Admin.DeleteAsync(download);
        await server.RestartAsync();
        string copy = await server.Admin.CopyAsync();
        JsonNode top = (await server.Admin.GetAsync($"{copy}/files"))["items"].AsArray().Single();
        Assert.Equal($"https://gofile.io/d/{gofile.Items.Values.Single(item => item.Name == "album").Code}", (string)top["link"]);
        Assert.Equal(320_000, (long)top["length"]);
        JsonArray inside = (await server.Admin.GetAsync($"{copy}/files?folder=album"))["items"].AsArray();
        Assert.Equal(["album/art", Album[0].Name], inside.Select(entry => (string)entry["path"]));
        Assert.Equal(GofileServer.Md5Of(Album[0].Bytes), (string)inside[1]["md5"]);

        await server.Admin.DeleteAsync($"{copy}?path=album/art");
        AssertSame(Album[..1].Under(), gofile.Files);
        await server.Admin.DeleteAsync(copy);
        Assert.Equal("root", Assert.Single(gofile.Items).Value.Name);
        Assert.Empty((await server.Admin.GetAsync("v1/copies"))["items"].AsArray());
        Assert.Single(gofile.Accounts);
    }

    [Theory]
    [InlineData("standard", "free")]
    [InlineData("premium", "premium")]
    public async Task An_account_keeps_its_root_folder_private_and_a_retry_sends_only_what_is_missing(string tier, string shown)
    {
        await using GofileServer gofile = await GofileServer.StartAsync();
        await using TestServer server = await StartServerAsync();
        GofileServer.Account account = gofile.AddAccount(tier);
        GofileServer.Item root = gofile.Add(account.Token, account.RootFolder, "mine");
        string folder = tier == "premium" ? $"https://gofile.io/d/{root.Code}" : root.Id;
        string there = await server.Admin.SaveAsync(
            new { kind = "gofile", endpoint = gofile.Url, folder }, new { token = $" \"{account.Token}\"\r\n" });
        Assert.Contains($"{shown} account", (string)(await server.Admin.PostAsync($"{there}/test"))["message"]);
        Assert.Equal(2, gofile.Items.Count);

        gofile.Inspect = async (_, bytes) =>
        {
            await Wait.UntilAsync(
                async () => bytes.Length > 0 || (int)(await server.Admin.GetAsync("v1/copies"))["items"][0]["files"] == 2);
            return bytes.Length == 0 ? "error-limits" : null;
        };
        string download = await server.Admin.SendOnAsync(Album);
        Assert.Contains("account is full", await server.Admin.FailureAsync(download));

        // One of the two that arrived is deleted behind the server's back.
        gofile.Inspect = null;
        gofile.Items.TryRemove(gofile.Items.Values.Single(item => item.Bytes?.Length == 20_000).Id, out _);
        Assert.True((bool)(await server.Admin.RetryAsync(download))["hasLocalCopy"]);
        AssertSame(Album.Under("mine/"), gofile.Files);
        Assert.Equal(3 + 2, gofile.Count("uploadfile"));
        Assert.Equal(["", "mine"], gofile.Items.Values.Where(item => !item.IsPublic).Select(gofile.PathOf).Order());
    }

    [Fact]
    public async Task Faults_are_retried_and_a_damaged_file_is_deleted_there_and_kept_here()
    {
        await using GofileServer gofile = await GofileServer.StartAsync();
        await using TestServer server = await StartServerAsync();
        await server.Admin.SaveAsync(new { kind = "gofile", endpoint = gofile.Url }, removeLocal: true);
        gofile.Inspect = (_, bytes) =>
        {
            bytes[7]++;
            return Task.FromResult<string>(null);
        };
        gofile.Fail(
            "uploadfile",
            context => HookedServer.AnswerAsync(context, 502, "<html>Bad gateway"),
            context => Task.Run(context.Abort),
            context =>
            {
                context.Response.Headers.RetryAfter = "0";
                return HookedServer.AnswerAsync(context, 200, """{"status":"error-rateLimit"}""");
            });
        byte[] content = TestData.Bytes(100_000);

        string download = await server.Admin.SendOnAsync(("what!.bin", content));

        Assert.Contains("another size or checksum", await server.Admin.FailureAsync(download));
        Assert.Equal(4, gofile.Count("uploadfile"));
        Assert.Empty(gofile.Files);
        gofile.Inspect = null;
        await server.Admin.RetryAsync(download);
        AssertSame(new() { ["what！.bin/what！.bin"] = content }, gofile.Files);
    }

    [Fact]
    public async Task Silence_ends_a_request_and_slowness_does_not()
    {
        await using GofileServer gofile = await GofileServer.StartAsync();
        var patience = new Patience(Stall: TimeSpan.FromSeconds(2), Retries: 10, TimeSpan.FromMilliseconds(10));
        await using TestServer server = await TestServer.StartAsync(services => services.AddSingleton(patience));
        await server.Admin.SaveAsync(new { kind = "gofile", endpoint = gofile.Url }, zip: true);
        bool wasAwaited = false;
        gofile.Hook = (request, context) => !request.Contains("uploadfile", StringComparison.Ordinal) ? null
            : gofile.Count("uploadfile") == 1 ? HookedServer.HangAsync(context)
            : DawdleAsync(context);

        await server.Admin.WaitForAsync(await server.Admin.SendOnAsync(Album), "done");

        Assert.True(wasAwaited);
        AssertSame(Album.Under(), Unzip(gofile.Files["album.zip/album.zip"]));

        async Task DawdleAsync(Microsoft.AspNetCore.Http.HttpContext context)
        {
            (Stream wire, var reply) = (context.Response.Body, new MemoryStream());
            context.Response.Body = reply;
            await gofile.ServeAsync(context);
            foreach (byte[] some in reply.ToArray().Chunk((int)reply.Length / 30))
            {
                await Task.Delay(100, context.RequestAborted);
                await wire.WriteAsync(some);
            }

            wasAwaited = true;
        }
    }

    [Fact]
    public async Task The_client_calls_the_hosts_of_the_reference_and_reads_each_kind_of_refusal()
    {
        var wire = new Wire();
        using var http = new HttpClient(wire);
        var client = new GofileClient(http, "key") { Region = "eu-par" };

        wire.Reply = """{"status":"ok","data":{"id":"3","name":"a","size":5000000000,"md5":"5d41","servers":["store-2"]}}""";
        Assert.Equal(5_000_000_000, (await client.UploadAsync("2", "a", new MemoryStream(), Wait.Token)).Size);
        await new GofileClient(http, "key").UploadAsync("2", "a", new MemoryStream(), Wait.Token);
        wire.Reply = """{"status":"ok","data":{}}""";
        await client.DeleteAsync(["3"], Wait.Token);
        Assert.Equal(
            ["https://upload-eu-par.gofile.io/uploadfile", "https://upload.gofile.io/uploadfile", "https://api.gofile.io/contents"],
            wire.Urls);
        await Assert.ThrowsAsync<GofileException>(() => client.GetAccountAsync(Wait.Token));

        foreach ((string reply, string status) in new[]
        {
            ("""{"status":"error-notPremium","data":{}}""", "error-notPremium"),
            ("""{"status":"ok","data":{"3":{"status":"ok"},"4":{"status":"error-owner"}}}""", "error-owner"),
            ("""{"status":"the token is key"}""", ""),
            ("[]", ""),
            ("", ""),
        })
        {
            wire.Reply = reply;
            DestinationException error = await Assert.ThrowsAsync<GofileException>(() => client.DeleteAsync(["3", "4"], Wait.Token));
            Assert.Equal((status, false), (((GofileException)error).Status, error.IsTransient));
            Assert.DoesNotContain("key", error.Message);
        }
    }

    /// <summary>Answers every request itself, and opens no connection.</summary>
    private sealed class Wire : HttpMessageHandler
    {
        public string Reply { get; set; }

        public List<string> Urls { get; } = [];

        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            Urls.Add(request.RequestUri.AbsoluteUri);
            return Task.FromResult(new HttpResponseMessage { Content = new StringContent(Reply) });
        }
    }
}
