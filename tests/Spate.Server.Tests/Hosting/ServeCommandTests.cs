using System.Net.WebSockets;

namespace Spate.Server.Tests.Hosting;

public sealed class ServeCommandTests
{
    [Fact]
    public async Task The_first_start_prints_its_url_and_a_one_time_link_and_a_signal_stops_it_cleanly()
    {
        using var folder = new TempFolder();
        folder.Write("data/settings.json", """{ "transport": "tcp", "no-pex": true, "base-path": "spate" }"""u8.ToArray());
        await using ServerProcess server = await ServerProcess.StartAsync(folder["data"], password: null);
        string line = await server.Process.ReadLineAsync();
        Assert.Matches(@"^http://127\.0\.0\.1:\d+/spate/$", server.Url.AbsoluteUri);
        string token = line.Split($"{server.Url}setup?token=")[1];
        var stranger = new ApiClient(server.Url, null);

        await ApiClient.TrySignInAsync(server.Url, "admin", "").RefusedAsync(HttpStatusCode.Unauthorized);
        Assert.True(
            (bool)(await stranger.PostAsync("v1/account", new { token, name = "admin", password = TestServer.Password }))["isAdmin"]);
        await stranger.SendAsync(HttpMethod.Post, "v1/account", new { token, name = "late", password = TestServer.Password })
            .RefusedAsync(HttpStatusCode.Forbidden);
        Assert.NotEmpty(await stranger.BytesAsync("assets/MudBlazor.min.css"));

        ProcessResult rival =
            await SpateCommand.RunAsync(folder, ["serve", "--data", "data", "--listen", "127.0.0.1:0", .. SpateCommand.Alone]);
        Assert.Equal(1, rival.ExitCode);
        Assert.Contains("another Spate server", Assert.Single(rival.ErrorLines));

        using ClientWebSocket socket = await (await server.SignInAsync()).ConnectAsync();
        await server.Process.SignalAsync("TERM");
        Assert.Null(await socket.NextAsync());
        (await server.Process.WaitForExitAsync()).AssertSuccess();
    }

    [Theory]
    [InlineData("info", true)]
    [InlineData("off", false)]
    public async Task The_log_level_flag_decides_what_is_logged(string level, bool warns)
    {
        using var folder = new TempFolder();
        await using ServerProcess server = await ServerProcess.StartAsync(folder["data"], password: "short", flags: ["--log-level", level]);

        await server.Process.SignalAsync("TERM");
        ProcessResult result = await server.Process.WaitForExitAsync();

        Assert.Equal(warns, result.Error.Contains("SPATE_ADMIN_PASSWORD is shorter", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("{}", "active-downloads takes a whole number", "--set", "active-downloads=0")]
    [InlineData("""{ "seed-ratoi": 1 }""", "'seed-ratoi', which is not a setting")]
    [InlineData("""{ "transport": "pigeon" }""", "pigeon")]
    public async Task A_bad_setting_stops_the_start_with_one_line(string file, string cause, params string[] flags)
    {
        using var folder = new TempFolder();
        folder.Write("data/settings.json", System.Text.Encoding.UTF8.GetBytes(file));

        ProcessResult result = await SpateCommand.RunAsync(folder, ["serve", "--data", "data", .. flags, .. SpateCommand.Alone]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, Assert.Single(result.ErrorLines));
    }
}
