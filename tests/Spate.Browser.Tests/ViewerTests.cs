using System.Text;

namespace Spate.Browser.Tests;

public sealed class ViewerTests(Chromium chromium)
{
    [Fact]
    public async Task An_mkv_with_ac3_plays_with_sound_and_subtitles_and_seeks_while_it_arrives()
    {
        await using Seeder seeder = await Seeder.StartAsync();
        byte[] subtitles = Encoding.Unicode.GetBytes("\uFEFF1\r\n00:05:00,000 --> 00:05:40,000\r\nDéjà vu\r\n");
        byte[] film = await Film.MakeAsync("mkv", Film.Long, "ac3", "mp2");
        Seeded sintel = await seeder.SeedAsync([("Sintel/Sintel.mkv", film), ("Sintel/Sintel.fr.srt", subtitles)], Film.SeedRate, 65536);
        await using TestServer server = await TestServer.StartAsync();
        string download = await server.Admin.AddAsync(sintel.Magnet);
        await using Tab tab = await Tab.SignInAsync(chromium, server);

        await tab.Link("Play Sintel").ClickAsync();
        await tab.VideoAsync($"video.currentTime > 0.3 && video.webkitAudioDecodedByteCount > 0 && video.duration >= {Film.Long}");
        await tab.SeekAsync(301);
        await tab.VideoAsync("video.textTracks[0].activeCues?.[0]?.text === 'Déjà vu'");
        await tab.SeekAsync(150);
        Assert.Equal("downloading", (string)(await server.Admin.GetAsync(download))["state"]);
        await seeder.UnleashAsync(sintel);

        // Another audio track goes on from the same place.
        IRequest asked = await tab.Page.RunAndWaitForRequestAsync(
            () => tab.Page.GetByLabel("Audio").SelectOptionAsync("1"),
            request => request.Url.EndsWith("audio=1", StringComparison.Ordinal));
        Assert.Matches(@"start=1[5-7]\d\.", asked.Url);
        await tab.VideoAsync("video.readyState > 2 && video.currentTime > 150");
        await tab.AssertLooksRightAsync("player");

        // Its last seconds come over a connection that breaks once.
        await tab.Page.RouteAsync("**/remux?start=39*", route => route.AbortAsync(), new() { Times = 1 });
        await tab.Page.Locator("video").EvaluateAsync("video => { video.currentTime = video.duration - 1; }");
        await tab.VideoAsync("video.ended");
    }

    [Fact]
    public async Task Without_ffmpeg_an_mkv_gets_a_reason_and_a_link_that_needs_no_login()
    {
        await using TestServer server = await TestServer.StartAsync("ffmpeg=");
        byte[] film = await Film.MakeAsync("mkv", 10, "ac3");
        string download = await server.Admin.SeedAsync(("Big Buck Bunny.mkv", film));
        await using Tab tab = await Tab.SignInAsync(chromium, server, $"{download[3..]}/view/0");

        await tab.SeesAsync("ffmpeg, which would convert it, is not installed");
        Assert.Equal(film, await server.Stranger().BytesAsync(await tab.CopyAsync("Link for an outside player")));
        await tab.Button("Try it here anyway").ClickAsync();
        await tab.VideoAsync("video.currentTime > 0");
    }

    [Fact]
    public async Task A_pdf_opens_in_the_browsers_own_viewer()
    {
        await using TestServer server = await TestServer.StartAsync();
        string download = await server.Admin.SeedAsync(("manual.pdf", """
            %PDF-1.4
            1 0 obj <</Type /Catalog /Pages 2 0 R>> endobj
            2 0 obj <</Type /Pages /Kids [3 0 R] /Count 1>> endobj
            3 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 200 200]>> endobj
            trailer <</Root 1 0 R>>
            """u8.ToArray()));
        await using Tab tab = await Tab.SignInAsync(chromium, server, $"{download[3..]}/view/0");

        await Wait.UntilAsync(() => tab.Page.Frames.Any(frame => frame.Url.StartsWith("chrome-extension:", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task Documents_are_shown_without_running_and_folders_are_shared_until_revoked()
    {
        const string Script = "<script>document.documentElement.textContent = 'It ran'</script>";
        await using TestServer server = await TestServer.StartAsync();
        string download = await server.Admin.SeedAsync(
            ("site/page.html", Encoding.UTF8.GetBytes($"<p>Inert</p>{Script}")),
            ("site/logo.svg", Encoding.UTF8.GetBytes($"<svg xmlns='http://www.w3.org/2000/svg' width='40' height='30'>{Script}</svg>")),
            ("site/notes & more/part 10.txt", "Ten"u8.ToArray()),
            ("site/notes & more/part 2.txt", "Two"u8.ToArray()));
        await using Tab tab = await Tab.SignInAsync(chromium, server, download[3..]);
        ILocator document = tab.Page.FrameLocator("iframe").Locator("body");

        await tab.Button("Share notes & more").ClickAsync();
        await tab.Dialog.GetByLabel("Expires after").SelectOptionAsync("24");
        await tab.Button("Create link").ClickAsync();
        await tab.SeesAsync("Expires in 1 day");
        string link = await tab.Dialog.GetByRole(AriaRole.Textbox).InputValueAsync();
        using var zip = new System.IO.Compression.ZipArchive(new MemoryStream(await server.Stranger().BytesAsync(link)));
        Assert.Equal(["part 10.txt", "part 2.txt"], zip.Entries.Select(entry => entry.Name).Order(StringComparer.Ordinal));
        await tab.Button("Done").ClickAsync();
        await Expect(tab.Dialog).ToBeHiddenAsync();
        await tab.AssertLooksRightAsync("files");

        await tab.Link("page.html").ClickAsync();
        await Expect(document).ToHaveTextAsync("Inert");
        await tab.Link("site").ClickAsync();
        await tab.Link("logo.svg").ClickAsync();
        await Expect(tab.Page.GetByAltText("logo.svg")).ToHaveJSPropertyAsync("naturalWidth", 40);
        await tab.Link("site").ClickAsync();
        await tab.Link("notes & more").ClickAsync();
        await Expect(tab.Page.Locator(".row-title")).ToHaveTextAsync(["part 2.txt", "part 10.txt"]);
        await tab.Link("part 2.txt").ClickAsync();
        await Expect(document).ToHaveTextAsync("Two");
        await tab.Button("Next file").ClickAsync();
        await Expect(document).ToHaveTextAsync("Ten");

        await tab.Link("Shared links").ClickAsync();
        await tab.Button("Revoke", tab.Row("notes & more")).ClickAsync();
        await tab.SeesAsync("You share nothing");
        await server.Stranger().OpenAsync(link).RefusedAsync(HttpStatusCode.NotFound);
    }
}
