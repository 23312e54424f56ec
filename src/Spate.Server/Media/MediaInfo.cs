namespace Spate.Server.Media;

/// <summary>How a browser can play a file.</summary>
internal enum Playback
{
    /// <summary>As it is, from the file's own route.</summary>
    Direct,

    /// <summary>From the remux route, which puts the video into MP4 as it is and converts the audio if need be.</summary>
    Remux,

    /// <summary>Not at all: it needs an outside player.</summary>
    Unsupported,
}

/// <summary>What a player needs to know about a video or audio file.</summary>
internal sealed record MediaInfo
{
    /// <summary>How it can be played.</summary>
    public required Playback Playback { get; init; }

    /// <summary>Why it cannot be played as it is.</summary>
    public string? Reason { get; init; }

    /// <summary>Whether it has pictures, other than a cover.</summary>
    public bool HasVideo { get; init; }

    /// <summary>Its length in seconds, if ffmpeg could tell.</summary>
    public double? Duration { get; init; }

    /// <summary>The type and codecs of what the remux route gives, for <c>MediaSource</c>; null if that route cannot serve it.</summary>
    public string? RemuxType { get; init; }

    /// <summary>Its audio tracks, if ffmpeg could tell.</summary>
    public IReadOnlyList<AudioTrack> AudioTracks { get; init; } = [];

    /// <summary>The subtitles that go with it, best match first.</summary>
    public IReadOnlyList<SubtitleTrack> Subtitles { get; init; } = [];
}

/// <summary>An audio track.</summary>
/// <param name="Index">Its number among the audio tracks, for the remux route.</param>
/// <param name="Codec">ffmpeg's name for its codec.</param>
/// <param name="Language">Its language, as the file has it.</param>
/// <param name="Title">Its title, as the file has it.</param>
internal sealed record AudioTrack(int Index, string Codec, string? Language, string? Title);

/// <summary>Subtitles that the server gives as WebVTT.</summary>
/// <param name="Label">What to call them. This is the torrent's own text.</param>
/// <param name="Language">Their language's code, if known.</param>
/// <param name="Path">Their route, relative to the app's root.</param>
internal sealed record SubtitleTrack(string Label, string? Language, string Path);
