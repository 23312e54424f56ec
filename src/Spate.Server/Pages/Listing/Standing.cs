using Spate.Server.Downloads;
using Spate.Server.Pages.Controls;
using Glyph = MudBlazor.Icons.Material.Rounded;

namespace Spate.Server.Pages.Listing;

/// <summary>How a download's state is put to a person.</summary>
/// <param name="Label">The state in a word or two.</param>
/// <param name="Icon">Its icon.</param>
/// <param name="Tone">The class that colours it.</param>
internal sealed record Standing(string Label, string Icon, string? Tone)
{
    public static Standing Of(DownloadSnapshot download) => download.State switch
    {
        DownloadState.Queued => new("Queued", Glyph.Schedule, download.Reason is null ? "idle" : "wait"),
        DownloadState.Metadata => new("Finding peers", Glyph.TravelExplore, null),
        DownloadState.Choosing => new("Choose files", Glyph.Checklist, "wait"),
        DownloadState.Downloading => new("Downloading", Glyph.ArrowDownward, null),
        DownloadState.Zipping => new("Zipping", Glyph.FolderZip, null),
        DownloadState.Uploading => new("Uploading", Glyph.CloudUpload, null),
        DownloadState.Paused => new("Paused", Glyph.Pause, download.Reason is null ? "idle" : "wait"),
        DownloadState.Failed when download.Stage > DownloadState.Downloading =>
            new($"{download.Stage} failed", Glyph.ErrorOutline, "bad"),
        DownloadState.Failed => new("Failed", Glyph.ErrorOutline, "bad"),
        _ when download.IsSeeding => new("Seeding", Glyph.ArrowUpward, "good"),
        _ => new(download.HasLocalCopy ? "Done" : "Sent on", download.HasLocalCopy ? Glyph.Check : Glyph.CloudDone, "good"),
    };

    /// <summary>The few figures that matter in its state.</summary>
    public static IEnumerable<string> FactsOf(DownloadSnapshot download)
    {
        string size = Words.Size(download.Length);
        string share = $"{Words.Percent(download.StageProgress)} of {size}";
        string peers = Words.Count(download.Peers, "peer");
        string? left = download.SecondsLeft is { } seconds ? $"{Words.Duration(seconds)} left" : null;
        string? expiry = download.ExpiresAt is { } end ? $"deleted {Words.When(end)}" : null;
        string?[] facts = download.State switch
        {
            DownloadState.Metadata => [peers],
            DownloadState.Choosing => [Words.Count(download.FileCount, "file"), Words.Size(download.TotalLength)],
            DownloadState.Downloading => [share, Words.Speed(download.Speed), left, peers],
            DownloadState.Zipping or DownloadState.Uploading => [share, Words.Speed(download.Speed), left],
            DownloadState.Done when download.IsSeeding =>
                [size, $"ratio {Words.Number(download.Ratio, "0.00")}", Words.Speed(download.UploadSpeed), peers, expiry],
            DownloadState.Done => [size, $"finished {Words.When(download.CompletedAt ?? download.AddedAt)}", expiry],
            _ => [download.Length == 0 ? null : download.StageProgress > 0 ? share : size],
        };
        return facts.Append(download.Category).OfType<string>();
    }

    /// <summary>Whether its files can be asked for now. Those that are still arriving are sent as they come.</summary>
    public static bool IsReadable(DownloadSnapshot download) =>
        download.State == DownloadState.Downloading || (download.Stage > DownloadState.Downloading && download.HasLocalCopy);
}
