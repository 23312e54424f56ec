using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Spate.Server.Automation.Hooks;
using Spate.Server.Downloads;
using Spate.Server.Downloads.Running;

namespace Spate.Server.Tests.Automation;

public sealed class HookTests
{
    [Fact]
    public async Task A_webhook_is_retried_across_a_restart_and_the_reference_library_accepts_its_signature()
    {
        string library = Require.NpmPackage("standardwebhooks");
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync(services => services.AddSingleton<TimeProvider>(time));
        string url = site.Serve("/hush-hush", 500).Replace("//", "//me:p%40ss@");
        string secret = (string)(await server.Admin.PostAsync("v1/webhooks", new { url, name = "Receiver" }))["secret"];
        await (await server.AddMemberAsync("member")).SeedAsync(("not-theirs.txt", [1]));
        JsonNode download = await server.Admin.GetAsync(await server.Admin.SeedAsync(("Café.txt", [1, 2, 3])));
        Assert.Contains(
            "answered 500", (string)(await DeliveryAsync(server.Admin, "webhooks", now => (int)now["attempts"] == 1))["result"]);

        await server.RestartAndSearchDatabaseAsync("Receiver", "hush-hush");
        site.Serve("/hush-hush", 204);
        await DeliveryAsync(server.Admin, "webhooks", now =>
        {
            time.Advance(TimeSpan.FromSeconds(1));
            return (string)now["state"] == "done";
        });
        Visit[] visits = site.VisitsTo("/hush-hush");
        Assert.Equal(2, visits.Length);
        Assert.Equal((visits[0].Headers["webhook-id"], visits[0].Body), (visits[1].Headers["webhook-id"], visits[1].Body));
        Assert.Equal("Basic bWU6cEBzcw==", visits[1].Headers["Authorization"]);

        const string Verify = """
            const [library, secret, body, headers] = process.argv.slice(1);
            Date.now = () => 1000 * JSON.parse(headers)['webhook-timestamp'];
            console.log(JSON.stringify(new (require(library).Webhook)(secret).verify(body, JSON.parse(headers))));
            """;
        JsonNode sent = JsonNode.Parse((await ChildProcess.RunAsync(
            Require.Program("node"), "-e", Verify, library, secret, visits[1].Body, JsonSerializer.Serialize(visits[1].Headers)))
                .AssertSuccess().Output);
        Assert.Equal(("download.completed", "Café.txt", $"{download["id"]}"),
            ($"{sent["type"]}", $"{sent["data"]["name"]}", $"{sent["data"]["id"]}"));
        Assert.Equal([1, 2, 3], File.ReadAllBytes((string)sent["data"]["path"]));
        Assert.Null((await server.Admin.GetAsync("v1/webhooks"))["items"][0]["secret"]);

        // As after a crash between the handlers and the record of their having heard.
        var admin = await server.CallerOfAsync(server.Admin);
        DownloadSnapshot again = await server.Downloads.GetAsync(admin, (Guid)download["id"], Wait.Token);
        await server.Get<IEnumerable<ICompletionHandler>>().OfType<DeliveryQueue>().Single()
            .OnCompletedAsync(admin, again, Wait.Token);
        await DeliveryAsync(server.Admin, "webhooks", _ => true);
    }

    [Fact]
    public async Task A_redirect_is_no_delivery_and_retries_come_to_an_end()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        await using Site site = await Site.StartAsync();
        await using TestServer server = await TestServer.StartAsync(services => services.AddSingleton<TimeProvider>(time));
        string login = site.Serve("/login", 200);
        await server.Admin.PostAsync("v1/webhooks", new { url = site.Serve("/hook", _ => Results.Redirect(login)) });
        await server.Admin.SeedAsync(("a.txt", [1]));
        await DeliveryAsync(server.Admin, "webhooks", now =>
        {
            time.Advance(TimeSpan.FromDays(1));
            return (string)now["state"] == "failed";
        });
        Assert.Equal((10, 0), (site.VisitsTo("/hook").Length, site.VisitsTo("/login").Length));
    }

    [Fact]
    public async Task A_command_gets_a_name_as_one_argument_whatever_is_in_it()
    {
        await using TestServer server = await TestServer.StartAsync();
        ApiClient member = await server.AddMemberAsync("member");
        const string Script = """printf '[%s]' "$@" "${SPATE_DOWNLOAD_OWNER}"; cat "$SPATE_DOWNLOAD_PATH" """;
        string[] arguments = ["-c", Script, "script", "{name}", "size={size}", "{category}", "*"];
        await member.RefusesAsync("v1/commands", new { program = "/bin/sh", arguments }, HttpStatusCode.Forbidden);
        await server.Admin.PostAsync("v1/commands", new { program = "/bin/sh", arguments, forEveryone = true });
        await server.Admin.PostAsync("v1/commands", new { program = "/bin/true" });

        const string Name = "a b; $(echo x) `echo y` & 'z' {hash}.txt";
        await member.SeedAsync((Name, "content"u8.ToArray()));
        JsonNode run = await DeliveryAsync(server.Admin, "commands", now => (string)now["state"] != "waiting");
        Assert.Equal(("done", $"[{Name}][size=7][][*][member]content"), ((string)run["state"], (string)run["result"]));
        Assert.Empty((await server.Admin.GetAsync("v1/commands"))["items"][1]["deliveries"].AsArray());
    }

    [Fact]
    public async Task A_command_that_fails_shows_why_and_one_whose_admin_is_demoted_does_not_run()
    {
        await using TestServer server = await TestServer.StartAsync();
        (string Program, string[] Arguments, string Cause)[] refused =
        [
            ("echo {name}", [], "full path"),
            ("/bin/echo", ["{nmae}"], "{nmae} is not a placeholder"),
            ("/bin/sh", ["-ec", "echo {name}"], "A shell would run"),
            ("/usr/bin/env", ["bash", "-c", "echo {name}"], "A shell would run"),
        ];
        foreach ((string program, string[] arguments, string cause) in refused)
        {
            Assert.Contains(cause, await server.Admin.RefusesAsync("v1/commands", new { program, arguments }));
        }

        ApiClient former = await server.AddMemberAsync("former");
        await SetRoleAsync(isAdmin: true);
        await former.PostAsync(
            "v1/commands", new { program = "/usr/bin/touch", arguments = new[] { server.Folder["ran"] }, forEveryone = true });
        await SetRoleAsync(isAdmin: false);
        await server.Admin.PostAsync("v1/commands", new { program = "/bin/sh", arguments = new[] { "-c", "seq 99999 >&2; exit 3" } });
        await server.Admin.SeedAsync(("a.txt", [1]));

        string result = (string)(await DeliveryAsync(server.Admin, "commands", now => (string)now["state"] == "failed"))["result"];
        Assert.Matches(@"(?s)\AExit code 3\. .{1900,2000}\n99999\z", result);
        var hooks = server.Get<HookService>();
        var caller = await server.CallerOfAsync(former);
        await Wait.UntilAsync(async () => await hooks.ListAsync(caller, HookKind.Command)
            is [{ Deliveries: [{ Result: "Only an admin may do this." }] }]);
        Assert.False(File.Exists(server.Folder["ran"]));

        async Task SetRoleAsync(bool isAdmin) =>
            await server.Admin.SendAsync(
                HttpMethod.Put, $"v1/members/{(await former.GetAsync("v1/account"))["id"]}", new { isAdmin, quota = (long?)null })
                .JsonAsync();
    }

    [Fact]
    public void A_command_that_names_the_files_does_not_run_without_them()
    {
        var sentAway = new FinishedDownload(Guid.Empty, "a", "", 1, null, [], "admin", Path: null, []);
        Assert.Equal(["a"], new Command("/bin/echo", ["{name}"]).For(sentAway).ArgumentList);
        Assert.Throws<RefusedException>(() => new Command("/bin/echo", ["{directory}/a"]).For(sentAway));
    }

    [Fact]
    public void A_command_does_not_inherit_the_servers_settings()
    {
        Environment.SetEnvironmentVariable("SPATE_TEST_SECRET", "hush");
        var variables = new Command("/bin/true", []).For(new FinishedDownload(Guid.Empty, "a", "", 1, null, [], "admin", "/a", []))
            .Environment;
        Assert.Equal((true, false), (variables.ContainsKey("PATH"), variables.ContainsKey("SPATE_TEST_SECRET")));
    }

    /// <summary>Waits until the first hook has exactly one delivery, of which the condition holds.</summary>
    private static async Task<JsonNode> DeliveryAsync(ApiClient client, string kind, Func<JsonNode, bool> condition) =>
        (await client.WaitForAsync($"v1/{kind}", list => list["items"][0]["deliveries"].AsArray() is [{ } one] && condition(one)))
        ["items"][0]["deliveries"][0];
}
