using System.Text.Json;
using Spate.Server.Accounts;
using Spate.Server.Downloads;

namespace Spate.Server.Automation.Hooks;

/// <summary>A webhook's body, and the source of a command's arguments. It holds no magnet link, whose trackers hold passkeys.</summary>
internal sealed record HookEvent(string Type, DateTimeOffset Timestamp, FinishedDownload? Data)
{
    public int Version { get; init; } = 1;

    public static HookEvent Completed(Caller owner, DownloadSnapshot download) =>
        new("download.completed", download.CompletedAt ?? default, Describe(owner, download));

    public static HookEvent Parse(string json) => JsonSerializer.Deserialize<HookEvent>(json, JsonSerializerOptions.Web)!;

    public string ToJson() => JsonSerializer.Serialize(this, JsonSerializerOptions.Web);

    private static FinishedDownload Describe(Caller owner, DownloadSnapshot download) => new(
        download.Id,
        download.Name,
        download.InfoHash,
        download.Length,
        download.Category,
        download.Tags,
        owner.Name,
        download.HasLocalCopy ? download.ContentPath : null,
        [
            .. download.Files!.Where(file => file.Priority != Priority.Skip).Take(AutomationLimits.FilesInEvent)
                .Select(file => new FinishedFile(file.Index, file.Path, file.Length)),
        ]);
}

internal sealed record FinishedDownload(
    Guid Id,
    string Name,
    string InfoHash,
    long Length,
    string? Category,
    IReadOnlyList<string> Tags,
    string Owner,
    string? Path,
    IReadOnlyList<FinishedFile> Files);

internal sealed record FinishedFile(int Index, string Path, long Length);
