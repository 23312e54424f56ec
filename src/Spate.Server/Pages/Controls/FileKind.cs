using Spate.AspNetCore;
using Spate.Server.Downloads;
using Glyph = MudBlazor.Icons.Material.Rounded;

namespace Spate.Server.Pages.Controls;

/// <summary>What the viewer can do with a file.</summary>
internal enum FileKind
{
    Other,
    Video,
    Audio,
    Image,
    Pdf,
    Html,
    Text,
}

internal static class FileKinds
{
    public static FileKind Kind(this FileSnapshot file) => MediaTypes.For(file.Path).Split('/', ';') switch
    {
        ["video", ..] => FileKind.Video,
        ["audio", ..] when MediaTypes.IsPlayable(file.Path) => FileKind.Audio,
        ["image", "png" or "jpeg" or "gif" or "webp" or "avif" or "bmp" or "svg+xml", ..] => FileKind.Image,
        [_, "pdf", ..] => FileKind.Pdf,
        [_, "html" or "xhtml+xml", ..] => FileKind.Html,
        ["text", "plain" or "vtt" or "css" or "javascript" or "xml", ..] or [_, "json", ..] => FileKind.Text,
        _ => FileKind.Other,
    };

    public static string Name(this FileSnapshot file) => file.Path[(file.Path.LastIndexOf('/') + 1)..];

    public static string? Folder(this FileSnapshot file) => file.Path.LastIndexOf('/') is > 0 and int end ? file.Path[..end] : null;

    public static bool IsChosen(this FileSnapshot file) => file.Priority != Priority.Skip;

    public static bool IsPlayable(this FileSnapshot file) => file.IsChosen() && file.Kind() is FileKind.Video or FileKind.Audio;

    /// <summary>What "Play" plays: the first that is not much smaller than the largest, so no sample, and the first of a series.</summary>
    public static FileSnapshot? Feature(this DownloadSnapshot download)
    {
        FileSnapshot[] playable = [.. (download.Files ?? []).Where(IsPlayable)];
        long largest = playable.Select(file => file.Length).DefaultIfEmpty().Max();
        return playable.Where(file => file.Length >= largest / 4).MinBy(file => file.Path, Words.Order);
    }

    public static string Icon(this FileKind kind) => kind switch
    {
        FileKind.Video => Glyph.Movie,
        FileKind.Audio => Glyph.MusicNote,
        FileKind.Image => Glyph.Image,
        FileKind.Pdf => Glyph.PictureAsPdf,
        FileKind.Html or FileKind.Text => Glyph.Article,
        _ => Glyph.InsertDriveFile,
    };
}
