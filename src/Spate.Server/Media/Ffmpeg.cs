using System.Diagnostics;
using System.Threading.RateLimiting;
using Spate.Server.Settings;

namespace Spate.Server.Media;

/// <summary>Runs ffmpeg and ffprobe on files that anyone may have made.</summary>
internal sealed class Ffmpeg : IDisposable
{
    // Playlists and scripts, such as HLS and concat, are left out: they would lead ffmpeg to other files and hosts.
    private const string Containers = "matroska,webm,mov,mp4,avi,mpegts,mpeg,flv,asf,ogg,mp3,flac,wav,aac,ac3,eac3,dts,ape,wv,aiff,ass";

    private readonly string? _ffmpeg;
    private readonly string? _ffprobe;
    private readonly PartitionedRateLimiter<Guid> _turns = PartitionedRateLimiter.Create<Guid, Guid>(member =>
        RateLimitPartition.GetConcurrencyLimiter(member, _ => new ConcurrencyLimiterOptions
        {
            PermitLimit = ServerLimits.ConversionsPerMember,
            QueueLimit = ServerLimits.ConversionsPerMember,
            QueueProcessingOrder = QueueProcessingOrder.NewestFirst, // after several seeks, only the last matters
        }));

    public Ffmpeg(SettingsService settings)
    {
        string extension = OperatingSystem.IsWindows() ? ".exe" : "";
        string[] path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        _ffmpeg = settings.Current.Ffmpeg is not { } name ? null
            : (Path.IsPathRooted(name) ? [name] : path.Select(folder => Path.Combine(folder, name + extension)))
                .FirstOrDefault(File.Exists);
        _ffprobe = _ffmpeg is null ? null : Path.Combine(Path.GetDirectoryName(_ffmpeg)!, "ffprobe" + extension);
    }

    public bool IsInstalled => File.Exists(_ffprobe);

    /// <summary>The arguments that open one input, and let it open nothing else.</summary>
    public static string[] Input(string url) =>
    [
        "-format_whitelist", Containers,
        "-protocol_whitelist", url.StartsWith("file:", StringComparison.Ordinal) ? "file" : "http,tcp",
        "-i", url,
    ];

    public async Task<Probe> ProbeAsync(Guid member, string url, CancellationToken cancellationToken)
    {
        using var json = new MemoryStream(new byte[1 << 20]);
        await RunAsync(_ffprobe, member, [.. Input(url), "-show_entries", Probe.Entries, "-of", "json"], json, cancellationToken);
        return Probe.Parse(json.ToArray().AsSpan(0, (int)json.Position));
    }

    public Task ConvertAsync(Guid member, IEnumerable<string> arguments, Stream output, CancellationToken cancellationToken) =>
        RunAsync(_ffmpeg, member, ["-nostdin", .. arguments, "pipe:1"], output, cancellationToken);

    public void Dispose() => _turns.Dispose();

    private async Task RunAsync(
        string? program, Guid member, IEnumerable<string> arguments, Stream output, CancellationToken cancellationToken)
    {
        using RateLimitLease turn = await _turns.AcquireAsync(member, 1, cancellationToken);
        if (!IsInstalled || !turn.IsAcquired)
        {
            throw IsInstalled
                ? new RefusedException(StatusCodes.Status429TooManyRequests, "Too many of your files are being converted at once.")
                : RefusedException.Conflict("This needs ffmpeg, which is not installed on the server.");
        }

        var start =
            new ProcessStartInfo(program!, ["-v", "error", .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment.Remove("http_proxy"); // its input is this server
        using Process process = Process.Start(start)!;
        try
        {
            // Its complaints name the server's paths, so they are not passed on.
            Task complaints = process.StandardError.BaseStream.CopyToAsync(Stream.Null, cancellationToken);
            await process.StandardOutput.BaseStream.CopyToAsync(output, cancellationToken);
            await process.WaitForExitAsync(cancellationToken);
            await complaints;
            if (process.ExitCode != 0)
            {
                throw new RefusedException(StatusCodes.Status422UnprocessableEntity, "ffmpeg cannot read this file.");
            }
        }
        finally
        {
            process.Kill();
        }
    }
}
