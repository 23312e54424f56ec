using static Spate.Server.Tests.Destinations.Sending;

namespace Spate.Server.Tests.Destinations;

public sealed class SavedDestinationTests
{
    [Fact]
    public async Task Credentials_are_kept_through_changes_never_returned_and_never_follow_to_another_endpoint()
    {
        await using GofileServer gofile = await GofileServer.StartAsync();
        await using TestServer server = await StartServerAsync();
        string token = gofile.AddAccount("standard").Token;
        var settings = new { kind = "gofile", endpoint = gofile.Url };
        string there = await server.Admin.SaveAsync(settings, new { token = "wrong" });
        JsonNode failed = await server.Admin.PostAsync($"{there}/test");
        Assert.Equal((false, "Gofile does not accept the token."), ((bool)failed["works"], (string)failed["message"]));

        JsonNode saved = await PutAsync(new { name = "there", settings, credentials = new { token } }).JsonAsync();
        await PutAsync(new { name = "renamed", settings, credentials = new { token = "" }, zip = true }).JsonAsync();

        Assert.True((bool)(await server.Admin.PostAsync($"{there}/test"))["works"]);
        Assert.True((bool)saved["hasCredentials"]);
        Assert.DoesNotContain(token, $"{saved}{await server.Admin.GetAsync("v1/destinations")}");
        var moved = settings with { endpoint = $"{gofile.Url}/other" };
        Assert.Contains("again", await PutAsync(new { name = "there", settings = moved }).RefusedAsync(HttpStatusCode.BadRequest));

        await PutAsync(new { name = "there", settings }).JsonAsync();
        await server.Admin.WaitForAsync(await server.Admin.SendOnAsync(Album), "done");
        await PutAsync(new { name = "there", settings = moved, credentials = new { token } }).RefusedAsync(HttpStatusCode.Conflict);
        await server.RestartAsync(() => Directory.Delete(server.Folder["data/state/keys"], recursive: true));
        Assert.Contains(
            "Enter them again", await server.Admin.SendAsync(HttpMethod.Post, $"{there}/test").RefusedAsync(HttpStatusCode.Conflict));
        await server.Admin.DeleteAsync($"{await server.Admin.CopyAsync()}?keepFiles=true");
        AssertSame(Album.Under(), gofile.Files);

        Task<HttpResponseMessage> PutAsync(object body) => server.Admin.SendAsync(HttpMethod.Put, there, body);
    }

    [Fact]
    public async Task A_members_endpoint_obeys_the_address_rules_and_nobody_else_reaches_what_is_theirs()
    {
        await using GofileServer gofile = await GofileServer.StartAsync();
        await using TestServer server = await StartServerAsync();
        await server.SetAsync("allow-private-addresses", true);
        ApiClient member = await server.AddMemberAsync("member");
        string there = await member.SaveAsync(new { kind = "gofile", endpoint = gofile.Url });
        await member.WaitForAsync(await member.SendOnAsync(Album), "done");
        string copy = await member.CopyAsync();
        var s3 = new { name = "s3", settings = new { kind = "s3", bucket = "b", endpoint = gofile.Url }, credentials = S3rver.Credentials };
        string bucket = $"v1/destinations/{(await member.PostAsync("v1/destinations", s3))["id"]}";
        Assert.False((bool)(await member.PostAsync($"{bucket}/test"))["works"]);

        await server.SetAsync("allow-private-addresses", false);
        int requests = gofile.Count("");
        Assert.Contains("not allowed", (string)(await member.PostAsync($"{there}/test"))["message"]);
        Assert.Contains("not allowed", (string)(await member.PostAsync($"{bucket}/test"))["message"]);
        Assert.Contains("not allowed", await member.FailureAsync(await member.SendOnAsync(("b.bin", [1]))));
        Assert.Contains("not allowed", await member.SendAsync(HttpMethod.Put, bucket, s3).RefusedAsync(HttpStatusCode.BadRequest));
        Assert.Equal(requests, gofile.Count(""));

        (string Method, string Path, object Body)[] attempts =
        [
            ("PUT", there, s3), ("DELETE", there, null), ("POST", $"{there}/test", null), ("GET", $"{copy}/files", null),
            ("DELETE", copy, null),
            ("POST", "v1/downloads", new { source = Seeder.DeadLink(1), destination = there.Split('/')[^1] }),
        ];
        foreach ((string method, string path, object body) in attempts)
        {
            await server.Admin.SendAsync(HttpMethod.Parse(method), path, body).RefusedAsync(HttpStatusCode.NotFound);
        }

        Assert.Empty((await server.Admin.GetAsync("v1/destinations"))["items"].AsArray());
        Assert.Empty((await server.Admin.GetAsync("v1/copies"))["items"].AsArray());
        await server.Admin.DeleteAsync($"v1/members/{(await member.GetAsync("v1/account"))["id"]}");
    }

    [Fact]
    public async Task Bad_settings_are_refused_with_their_cause_and_without_the_secret()
    {
        await using TestServer server = await StartServerAsync();
        (object Settings, object Credentials, string Cause)[] cases =
        [
            (null, null, "settings"),
            (new { kind = "ftp" }, null, "kind"),
            (new { kind = "folder", folder = "relative" }, null, "full path"),
            (new { kind = "folder", folder = "/a\0b" }, null, "control"),
            (new { kind = "s3" }, S3rver.Credentials, "bucket"),
            (new { kind = "s3", bucket = "a/b" }, S3rver.Credentials, "bucket"),
            (new { kind = "s3", bucket = "b" }, new { accessKeyId = "hush" }, "secret access key"),
            (new { kind = "s3", bucket = "b", folder = "../c" }, S3rver.Credentials, "prefix"),
            (new { kind = "s3", bucket = "b", region = "x/y" }, S3rver.Credentials, "region"),
            (new { kind = "s3", bucket = "b", endpoint = "https://me:hush@127.0.0.1" }, S3rver.Credentials, "endpoint"),
            (new { kind = "gofile", region = "moon" }, null, "eu-par"),
            (new { kind = "gofile" }, new { token = "hush\r\nX: 1" }, "token"),
            (new { kind = "gofile" }, new { token = new string('h', 5000) }, "4096"),
        ];
        foreach ((object settings, object credentials, string cause) in cases)
        {
            string detail = await server.Admin.SendAsync(HttpMethod.Post, "v1/destinations", new { name = "x", settings, credentials })
                .RefusedAsync(HttpStatusCode.BadRequest);
            Assert.Contains(cause, detail);
            Assert.DoesNotContain("hush", detail);
        }

        var folder = new { kind = "folder", folder = server.Folder.Root };
        await server.Admin.SaveAsync(folder);
        await server.Admin.SendAsync(HttpMethod.Post, "v1/destinations", new { name = " THERE", settings = folder })
            .RefusedAsync(HttpStatusCode.Conflict);
    }
}
