using System.Collections.Frozen;
using Spate.AspNetCore;
using Spate.Metadata;

namespace Spate.Server.Media;

internal sealed record SubtitleFile(MetainfoFile File, string Label)
{
    public SubtitleTrack Track(string path) => new(Label, SubtitleFiles.LanguageOf(File.Name), path);
}

/// <summary>Tells from names which of a torrent's subtitle files go with a video, and their languages.</summary>
internal static class SubtitleFiles
{
    private const int MostOffered = 100;

    // The system's own list is empty where .NET runs without ICU, as in most containers.
    private static readonly FrozenDictionary<string, string> Languages = """
        ar ara arabic, bg bul bulgarian, cs cze ces czech, da dan danish, de ger deu german, el gre ell greek, en eng english,
        es spa spanish, et est estonian, fa per fas persian, fi fin finnish, fr fre fra french, he heb hebrew, hr hrv croatian,
        hu hun hungarian, id ind indonesian, it ita italian, ja jpn japanese, ko kor korean, lt lit lithuanian, lv lav latvian,
        nl dut nld dutch, no nor norwegian, pl pol polish, pt por portuguese, ro rum ron romanian, ru rus russian, sk slo slk slovak,
        sl slv slovenian, sr srp serbian, sv swe swedish, th tha thai, tr tur turkish, uk ukr ukrainian, vi vie vietnamese,
        zh chi zho chs cht chinese
        """
        .Split(',', StringSplitOptions.TrimEntries)
        .SelectMany(names => names.Split(' ').Select(name => KeyValuePair.Create(name, names[..2])))
        .ToFrozenDictionary(StringComparer.OrdinalIgnoreCase);

    public static bool IsSubtitles(MetainfoFile file) =>
        Path.GetExtension(file.Name).ToUpperInvariant() is ".SRT" or ".VTT" && file.Length <= ServerLimits.SubtitleBytes;

    /// <summary>Those named after the video, or in a folder that is. Failing that, all that are not named after another video.</summary>
    public static IEnumerable<SubtitleFile> For(MetainfoFile video, IEnumerable<MetainfoFile> files)
    {
        MetainfoFile[] all = [.. files.Where(IsSubtitles)];
        string stem = Path.GetFileNameWithoutExtension(video.Name);
        MetainfoFile[] named = [.. all.Where(file => IsNamedAfter(file, stem))];
        string[] others =
            [.. files.Where(file => MediaTypes.IsPlayable(file.Name)).Select(file => Path.GetFileNameWithoutExtension(file.Name))];
        return (named.Length > 0 ? named : all.Take(10 * MostOffered).Where(file => !others.Any(other => IsNamedAfter(file, other))))
            .Take(MostOffered)
            .Select(file => new SubtitleFile(file, LabelOf(Path.GetFileNameWithoutExtension(file.Name), stem)));
    }

    /// <summary>From the last words of a name such as <c>Film.pt-BR.srt</c>, <c>Film.eng.forced.srt</c> or <c>2_English.srt</c>.</summary>
    public static string? LanguageOf(string name) => Path.GetFileNameWithoutExtension(name)
        .Split(['.', '_', '-', ' ', '[', ']', '(', ')'], StringSplitOptions.RemoveEmptyEntries)
        .TakeLast(2).Reverse().Select(word => Languages.GetValueOrDefault(word)).FirstOrDefault(code => code is not null);

    private static bool IsNamedAfter(MetainfoFile file, string stem) =>
        (file.Name.StartsWith(stem, StringComparison.OrdinalIgnoreCase)
            && file.Name.Length > stem.Length && !char.IsLetterOrDigit(file.Name[stem.Length]))
        || file.Path.Contains($"/{stem}/", StringComparison.OrdinalIgnoreCase);

    private static string LabelOf(string name, string stem) =>
        !name.StartsWith(stem, StringComparison.OrdinalIgnoreCase) ? name : name[stem.Length..].Trim(
            '.', '_', '-', ' ') is { Length: > 0 } rest ? rest : "Subtitles";
}
