using System.Globalization;
using System.Text.Json;

namespace Spate.Server.Media;

internal sealed record ProbedStream(
    int Index, string Kind, string Codec, string? PixelFormat, string? Language, string? Title, bool IsCover);

/// <summary>What ffprobe found in a file, and what that means for a browser.</summary>
internal sealed record Probe(string Format, double? Duration, IReadOnlyList<ProbedStream> Streams)
{
    public const string Entries = "format=format_name,duration:stream=index,codec_type,codec_name,pix_fmt:stream_tags=language,title"
        + ":stream_disposition=attached_pic";

    public ProbedStream? Video => Streams.FirstOrDefault(stream => stream is { Kind: "video", IsCover: false });

    public IReadOnlyList<ProbedStream> Audio => [.. Streams.Where(stream => stream.Kind == "audio")];

    public IEnumerable<ProbedStream> TextSubtitles =>
        Streams.Where(stream => stream is { Kind: "subtitle", Codec: "subrip" or "ass" or "ssa" or "webvtt" or "mov_text" });

    /// <summary>Null if the video would have to be encoded anew, which a small server cannot do as fast as it plays.</summary>
    public string? RemuxType => Video switch
    {
        null => Audio.Count > 0 ? "audio/mp4; codecs=\"mp4a.40.2\"" : null,
        { } video => CodecString(video) is { } codec ? $"video/mp4; codecs=\"{codec}{(Audio.Count > 0 ? ",mp4a.40.2" : "")}\"" : null,
    };

    public static Probe Parse(ReadOnlySpan<byte> json)
    {
        JsonElement root = JsonElement.Parse(json);
        JsonElement format = root.GetProperty("format");
        return new Probe(
            Text(format, "format_name") ?? "",
            double.TryParse(Text(format, "duration"), CultureInfo.InvariantCulture, out double seconds) && double.IsFinite(seconds)
                ? seconds
                : null,
            [
                .. root.GetProperty("streams").EnumerateArray().Select(stream => new ProbedStream(
                    stream.GetProperty("index").GetInt32(),
                    Text(stream, "codec_type") ?? "",
                    Text(stream, "codec_name") ?? "unknown",
                    Text(stream, "pix_fmt"),
                    Text(stream, "tags", "language") is { } language and not "und" ? language : null,
                    Text(stream, "tags", "title"),
                    Text(stream, "disposition", "attached_pic") == "1")),
            ]);
    }

    /// <summary>Why not every browser plays it as it is; null if they do.</summary>
    public string? Obstacle(string fileName)
    {
        bool isWebM = fileName.EndsWith(".webm", StringComparison.OrdinalIgnoreCase)
            || fileName.EndsWith(".weba", StringComparison.OrdinalIgnoreCase);
        bool isKnownContainer =
            Format.Split(',')[0] switch { "mov" or "mp3" or "flac" or "ogg" or "wav" or "aac" => true, "matroska" => isWebM, _ => false };
        return Video is { } video && CodecString(video) is null && !(isWebM && video.Codec == "vp8")
                ? $"Browsers do not play its video ({video.Codec}, {video.PixelFormat})."
            : Audio is [{ Codec: not ("aac" or "mp3" or "opus" or "vorbis" or "flac" or "pcm_s16le" or "pcm_s24le") } audio, ..]
                ? $"Browsers do not play its audio ({audio.Codec})."
            : isKnownContainer ? null
            : $"Not every browser plays its container ({Format.Split(',')[0]}).";
    }

    private static string? CodecString(ProbedStream video) => video switch
    {
        { Codec: "h264", PixelFormat: null or "yuv420p" or "yuvj420p" } => "avc1.640028",
        { Codec: "hevc" } => video.PixelFormat == "yuv420p10le" ? "hvc1.2.4.L120.90" : "hvc1.1.6.L120.90",
        { Codec: "vp9" } => video.PixelFormat == "yuv420p10le" ? "vp09.02.40.10" : "vp09.00.40.08",
        { Codec: "av1" } => video.PixelFormat == "yuv420p10le" ? "av01.0.08M.10" : "av01.0.08M.08",
        _ => null,
    };

    private static string? Text(JsonElement element, params ReadOnlySpan<string> path)
    {
        foreach (string name in path)
        {
            if (!element.TryGetProperty(name, out element))
            {
                return null;
            }
        }

        return element.ToString();
    }
}
