using System.Text.RegularExpressions;

namespace Spate.Browser.Tests;

public sealed partial class JourneyTests(Chromium chromium)
{
    [Fact]
    public async Task From_the_set_up_link_to_a_film_and_a_zip_behind_nginx_under_a_sub_path()
    {
        using var folder = new TempFolder();
        await using Seeder seeder = await Seeder.StartAsync();
        byte[] film = await Film.MakeAsync("mp4", Film.Long);
        (string, byte[])[] files = [("Sintel/Sintel.mp4", film), ("Sintel/poster.bin", TestData.Bytes(5000))];
        Seeded sintel = await seeder.SeedAsync(files, Film.SeedRate, pieceLength: 65536);
        await using ServerProcess server = await ServerProcess.StartAsync(folder["data"], password: null, flags: ["--base-path", "/bt"]);
        int port = Ports.Free();
        await using ChildProcess nginx = await SubPathProxy.StartAsync(folder, port, server.Url.Port);
        await using Tab tab = await Tab.OpenAsync(chromium, new Uri($"http://127.0.0.1:{port}/bt/"));

        await tab.GoAsync("/bt");
        await tab.SeesAsync("Not set up yet");
        string setup = SetupPath().Match(await server.Process.ReadLineAsync()).Value;
        await tab.GoAsync(setup);
        await tab.JoinAsync("owner");
        await tab.SeesAsync("Nothing here yet");
        Assert.All(await tab.Page.Context.CookiesAsync(), cookie => Assert.Equal("/bt", cookie.Path));

        await tab.PasteAsync(sintel.Magnet);
        await tab.Button("Add", tab.Dialog).ClickAsync();
        ILocator progress = tab.Row("Sintel").GetByRole(AriaRole.Progressbar, new() { Name = "Downloading" });
        async Task<int> PercentAsync() => int.Parse(await progress.GetAttributeAsync("aria-valuenow"), provider: null);
        int first = await PercentAsync();
        await Wait.UntilAsync(async () => await PercentAsync() > first);
        await Expect(tab.Row("Sintel")).ToContainTextAsync(SpeedAndTimeLeft());

        await tab.Link("Play Sintel").ClickAsync();
        await tab.VideoAsync("video.currentTime > 0.3 && video.videoWidth > 0");
        await tab.SeekAsync(320);
        await tab.SeekAsync(40);
        await Expect(tab.Page.GetByRole(AriaRole.Progressbar, new() { Name = "Downloading" })).ToBeVisibleAsync();
        Assert.Contains($"{tab.Root}s/", await File.ReadAllTextAsync(await tab.SaveAsync("M3U"), Wait.Token));

        await tab.Link("Sintel").ClickAsync();
        await seeder.UnleashAsync(sintel);
        string zip = await tab.SaveAsync("Save as zip");
        string tested = (await ChildProcess.RunAsync(Require.Program("unzip"), "-t", zip)).AssertSuccess().Output;
        Assert.Contains("Sintel/Sintel.mp4", tested);
        Assert.Contains("Sintel/poster.bin", tested);

        await tab.SeesAsync("Seeding");
        await tab.ChooseAsync("Sintel", "Delete");
        await tab.Button("Delete", tab.Dialog).ClickAsync();
        await tab.SeesAsync("Nothing here yet");
        await Wait.UntilAsync(() => !Directory.EnumerateFiles(folder["data"], "Sintel.mp4", SearchOption.AllDirectories).Any());

        await tab.GoAsync(setup);
        await tab.SeesAsync("This link no longer works");
    }

    [GeneratedRegex(@"setup\?\S+")]
    private static partial Regex SetupPath();

    [GeneratedRegex(@"iB/s.* left")]
    private static partial Regex SpeedAndTimeLeft();
}
