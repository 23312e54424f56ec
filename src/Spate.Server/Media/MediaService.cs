using System.Globalization;
using Microsoft.Extensions.Caching.Memory;
using Spate.AspNetCore;
using Spate.Metadata;
using Spate.Server.Accounts;
using Spate.Server.Files;

namespace Spate.Server.Media;

/// <summary>Finds how a browser can play a file, and converts what it cannot.</summary>
internal sealed class MediaService(ContentService contents, MediaInputs inputs, Ffmpeg ffmpeg) : IDisposable
{
    private static readonly string[] PlainExtensions =
        [".mp4", ".m4v", ".mov", ".webm", ".mp3", ".m4a", ".m4b", ".aac", ".flac", ".ogg", ".opus", ".wav"];

    private readonly MemoryCache _probes = new(new MemoryCacheOptions { SizeLimit = 1000 });

    /// <summary>Reads the file's start, and perhaps its end, so it waits for those to arrive.</summary>
    public async Task<MediaInfo> DescribeAsync(Caller caller, Guid id, int index, CancellationToken cancellationToken = default)
    {
        await using Content content = await contents.OpenAsync(caller.Id, id, cancellationToken);
        MetainfoFile file = content.Find(index);
        if (!MediaTypes.IsPlayable(file.Name))
        {
            throw RefusedException.Invalid("This file is not video or audio.");
        }

        bool isPlain = PlainExtensions.Contains(Path.GetExtension(file.Name), StringComparer.OrdinalIgnoreCase);
        var guess = new MediaInfo
        {
            Playback = isPlain ? Playback.Direct : Playback.Unsupported,
            Reason = isPlain
                ? null
                : "Not every browser plays this kind of file, and ffmpeg, which would convert it, is not installed on the server.",
            HasVideo = MediaTypes.For(file.Name).StartsWith("video/", StringComparison.Ordinal),
            Subtitles = [.. SubtitleFiles.For(file, content.Files).Select(found => found.Track(SubtitlePath(id, found.File.Index)))],
        };
        try
        {
            return ffmpeg.IsInstalled ? Refined(guess, await ProbeAsync(content, file, cancellationToken), content, file) : guess;
        }
        catch (RefusedException error) when (error.Status == StatusCodes.Status422UnprocessableEntity)
        {
            return guess with { Reason = isPlain ? null : error.Message };
        }
    }

    /// <summary>
    /// Fragmented MP4 from the last key frame before <paramref name="start"/>, with the file's own times, so a player seeks by asking
    /// again.
    /// </summary>
    public async Task<IResult> RemuxAsync(Content content, MetainfoFile file, double start, int audio, CancellationToken cancellationToken)
    {
        Probe probe = await ProbeAsync(content, file, cancellationToken);
        string type = probe.RemuxType
            ?? throw new RefusedException(StatusCodes.Status422UnprocessableEntity, probe.Obstacle(file.Name) ?? "It cannot be converted.");
        if (start is not (>= 0 and < 1e7) || audio < 0 || audio >= Math.Max(1, probe.Audio.Count))
        {
            throw RefusedException.Invalid("The start is a number of seconds, and the audio is the number of one of its tracks.");
        }

        string[] video = probe.Video is not { } picture ? []
            : ["-map", $"0:{picture.Index}", "-c:v", "copy", .. picture.Codec == "hevc" ? ["-tag:v", "hvc1"] : Array.Empty<string>()];
        string[] sound = probe.Audio.ElementAtOrDefault(audio) is not { } track ? []
            : track.Codec == "aac" ? ["-map", $"0:{track.Index}", "-c:a", "copy", "-bsf:a", "aac_adtstoasc"]
            : ["-map", $"0:{track.Index}", "-c:a", "aac", "-ac", "2", "-b:a", "192k"];
        string[] seek = start > 0 ? ["-noaccurate_seek", "-ss", start.ToString("0.###", CultureInfo.InvariantCulture)] : [];
        string[] container =
        [
            "-map_chapters", "-1", "-avoid_negative_ts", "make_non_negative", "-use_editlist", "0", "-frag_duration", "1000000",
            "-movflags", "frag_keyframe+empty_moov+delay_moov+default_base_moof+frag_discont", "-f", "mp4",
        ];
        return Results.Stream(
            output => inputs.UseAsync(content, file, url => ffmpeg.ConvertAsync(
                content.Row.OwnerId,
                ["-copyts", "-start_at_zero", "-fflags", "+genpts", .. seek, .. Ffmpeg.Input(url), .. video, .. sound, .. container],
                output,
                cancellationToken)),
            type);
    }

    /// <summary>A subtitle file, or with <paramref name="track"/> a stream inside a video, as WebVTT.</summary>
    public async Task<IResult> SubtitlesAsync(Content content, MetainfoFile file, int? track, CancellationToken cancellationToken)
    {
        const string WebVtt = "text/vtt; charset=utf-8";
        if (track is not null)
        {
            ProbedStream stream = (await ProbeAsync(content, file, cancellationToken))
                .TextSubtitles.FirstOrDefault(stream => stream.Index == track)
                ?? throw RefusedException.NotFound("subtitle track");
            return Results.Stream(
                output => inputs.UseAsync(content, file, url => ffmpeg.ConvertAsync(
                    content.Row.OwnerId, [.. Ffmpeg.Input(url), "-map", $"0:{stream.Index}", "-f", "webvtt"], output, cancellationToken)),
                WebVtt);
        }

        byte[] bytes = SubtitleFiles.IsSubtitles(file)
            ? new byte[file.Length]
            : throw RefusedException.Invalid("This is not an SRT or VTT file of a usual size.");
        await using Stream source = content.OpenRead(file);
        await source.ReadExactlyAsync(bytes, cancellationToken);
        return Results.Text(Subtitles.ToWebVtt(SubtitleEncoding.Decode(bytes, SubtitleFiles.LanguageOf(file.Name))), WebVtt);
    }

    public void Dispose() => _probes.Dispose();

    private static string SubtitlePath(Guid id, int index) => $"v1/downloads/{id}/files/{index}/subtitles";

    private static MediaInfo Refined(MediaInfo guess, Probe probe, Content content, MetainfoFile file)
    {
        string? obstacle = probe.Obstacle(file.Name);

        // Subtitles inside a video are spread over all of it, so they are offered once it is whole.
        IEnumerable<ProbedStream> inside = content.Locate(file) is null ? [] : probe.TextSubtitles;
        return guess with
        {
            Playback = obstacle is null ? Playback.Direct : probe.RemuxType is null ? Playback.Unsupported : Playback.Remux,
            Reason = obstacle,
            HasVideo = probe.Video is not null,
            Duration = probe.Duration,
            RemuxType = probe.RemuxType,
            AudioTracks = [.. probe.Audio.Select((track, number) => new AudioTrack(number, track.Codec, track.Language, track.Title))],
            Subtitles =
            [
                .. guess.Subtitles,
                .. inside.Select(track => new SubtitleTrack(
                    track.Title ?? track.Language ?? $"Track {track.Index}",
                    track.Language,
                    $"{SubtitlePath(content.Row.Id, file.Index)}?track={track.Index}")),
            ],
        };
    }

    private async Task<Probe> ProbeAsync(Content content, MetainfoFile file, CancellationToken cancellationToken)
    {
        var key = (content.Row.Id, file.Index);
        if (_probes.Get<Probe>(key) is { } known)
        {
            return known;
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(ServerLimits.ProbeTimeout);
        try
        {
            Probe probe = null!;
            await inputs.UseAsync(content, file, async url => probe = await ffmpeg.ProbeAsync(content.Row.OwnerId, url, deadline.Token));
            return _probes.Set(key, probe, new MemoryCacheEntryOptions { Size = 1, SlidingExpiration = TimeSpan.FromHours(6) });
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            throw new RefusedException(StatusCodes.Status503ServiceUnavailable, "The start of the file has not arrived yet.");
        }
    }
}
