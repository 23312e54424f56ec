namespace Spate.Server.Pages.Controls;

/// <summary>Where a download's pages and bytes are. Each is relative, so that it keeps a proxy's prefix.</summary>
internal static class Paths
{
    public static string Page(Guid id, string? folder = null) => $"downloads/{id}{Query(folder)}";

    public static string Viewer(Guid id, int file) => $"downloads/{id}/view/{file}";

    public static string File(Guid id, int file) => $"v1/downloads/{id}/files/{file}";

    public static string Save(Guid id, int file) => $"{File(id, file)}?download";

    public static string Zip(Guid id, string? folder = null) => $"v1/downloads/{id}/zip{Query(folder)}";

    public static string Playlist(Guid id, int? file = null, string? folder = null) =>
        $"v1/downloads/{id}/playlist{(file is null ? Query(folder) : $"?file={file}")}";

    public static string Torrent(Guid id) => $"v1/downloads/{id}/torrent";

    private static string Query(string? folder) => folder is null ? "" : $"?folder={Uri.EscapeDataString(folder)}";
}
