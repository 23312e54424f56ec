namespace Spate.Browser.Tests.Fixtures;

/// <summary>Videos that are cheap to make and to decode, but padded to 100 kB a second.</summary>
internal static class Film
{
    /// <summary>Fast enough to play a film, and slow enough that a long one does not finish during a test.</summary>
    public const int SeedRate = 500_000;

    public const int Long = 400;

    /// <summary>H.264 in the container that the extension names, with a track for each audio codec.</summary>
    public static async Task<byte[]> MakeAsync(string extension, int seconds, params string[] audio)
    {
        using var folder = new TempFolder();
        string path = folder[$"film.{extension}"];
        (await ChildProcess.RunAsync(Require.Program("ffmpeg"),
        [
            "-v", "error",
            "-f", "lavfi", "-i", "testsrc=size=128x72:rate=4", "-f", "lavfi", "-i", "anullsrc=r=32000:cl=mono", "-t", seconds,
            "-map", "0", "-c:v", "libx264", "-preset", "ultrafast", "-pix_fmt", "yuv420p", "-g", "8",
            "-b:v", "800k", "-maxrate", "800k", "-bufsize", "400k", "-x264-params", "nal-hrd=cbr:filler=1",
            .. audio.SelectMany((codec, track) => new[] { "-map", "1", $"-c:a:{track}", codec }), path,
        ])).AssertSuccess();
        return await File.ReadAllBytesAsync(path, Wait.Token);
    }
}
