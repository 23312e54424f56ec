using Spate.Server.Downloads;

namespace Spate.Server.QBittorrent.Routes;

/// <summary>The methods that tell several torrents what to do.</summary>
internal sealed class CommandRoutes(IDownloadService downloads, TorrentList torrents)
{
    private static readonly string[] Lacking =
    [
        "torrents/setLocation", "torrents/renameFile", "torrents/renameFolder", "torrents/toggleFirstLastPiecePrio",
        "torrents/setAutoManagement", "torrents/setSuperSeeding", "transfer/toggleSpeedLimitsMode",
    ];

    public void Map(ApiMethods methods)
    {
        Each("stop", StopAsync);
        Each("pause", StopAsync);
        Each("start", StartAsync);
        Each("resume", StartAsync);
        Each("setForceStart", ForceAsync);
        Each("recheck", (call, download) =>
            download.Stage < DownloadState.Downloading ? Task.CompletedTask : downloads.RecheckAsync(call.Caller, download.Id));
        Each("delete", (call, download) => downloads.RemoveAsync(call.Caller, download.Id, keepFiles: !call.IsOn("deleteFiles")));
        Each("toggleSequentialDownload", (call, download) =>
            downloads.EditAsync(call.Caller, download.Id, new DownloadEdit { Sequential = !download.Sequential }));
        Each("reannounce", (call, download) => downloads.ReannounceAsync(call.Caller, download.Id));
        Each("setDownloadLimit", (call, download) => LimitAsync(call, download, download.RateLimits with { Download = RateIn(call) }));
        Each("setUploadLimit", (call, download) => LimitAsync(call, download, download.RateLimits with { Upload = RateIn(call) }));
        Each("setShareLimits", (call, download) =>
        {
            call.Required("ratioLimit");
            call.Required("seedingTimeLimit");
            return downloads.EditAsync(call.Caller, download.Id, new DownloadEdit { ShareLimits = call.ShareLimits() });
        });
        methods.Change("torrents/topPrio", call => MoveAsync(call, QueueMove.Top));
        methods.Change("torrents/increasePrio", call => MoveAsync(call, QueueMove.Up));
        methods.Change("torrents/decreasePrio", call => MoveAsync(call, QueueMove.Down));
        methods.Change("torrents/bottomPrio", call => MoveAsync(call, QueueMove.Bottom));
        Array.ForEach(Lacking, path => methods.Change(path, _ => throw RefusedException.Conflict($"Spate does not support {path}.")));

        void Each(string name, Func<Call, DownloadSnapshot, Task> command) =>
            methods.Change($"torrents/{name}", call => torrents.ForChosenAsync(call, download => command(call, download)));
    }

    private static int RateIn(Call call) => Math.Max(0, call.RequiredWhole("limit"));

    private Task<DownloadSnapshot> LimitAsync(Call call, DownloadSnapshot download, RateLimits rates) =>
        downloads.EditAsync(call.Caller, download.Id, new DownloadEdit { RateLimits = rates });

    private Task StopAsync(Call call, DownloadSnapshot download) => downloads.PauseAsync(call.Caller, download.Id);

    // Resuming one that has reached its limit would lift the limit, and Sonarr would then never remove it.
    private Task StartAsync(Call call, DownloadSnapshot download) =>
        download.State == DownloadState.Done && torrents.Describe(download).HasReachedShareLimit
            ? Task.CompletedTask
            : ResumeAsync(call, download);

    private async Task ResumeAsync(Call call, DownloadSnapshot download)
    {
        await downloads.ResumeAsync(call.Caller, download.Id);
        if (download.Stage == DownloadState.Choosing)
        {
            IEnumerable<FileSnapshot> files = (await downloads.GetAsync(call.Caller, download.Id)).Files!;
            await downloads.ChooseAsync(
                call.Caller, download.Id, [.. files.Where(file => file.Priority != Priority.Skip).Select(file => file.Index)]);
        }
    }

    /// <summary>Nobody may pass the server's queue, so this goes as far as the top of the caller's own.</summary>
    private async Task ForceAsync(Call call, DownloadSnapshot download)
    {
        if (!call.IsOn("value"))
        {
            return;
        }

        if (download.Stage != DownloadState.Done)
        {
            await downloads.MoveAsync(call.Caller, download.Id, QueueMove.Top);
        }

        await ResumeAsync(call, download);
    }

    /// <summary>Those that move together keep their order.</summary>
    private async Task MoveAsync(Call call, QueueMove move)
    {
        static bool IsQueued(DownloadSnapshot download) => download.Stage != DownloadState.Done;

        HashSet<Guid> chosen = [.. (await torrents.ChosenAsync(call)).Select(download => download.Id)];
        IEnumerable<DownloadSnapshot> line = (await torrents.AllAsync(call)).Where(IsQueued);
        line = move is QueueMove.Top or QueueMove.Down ? line.Reverse() : line;

        // Those that are at the end already have no neighbour to pass.
        line = move is QueueMove.Up or QueueMove.Down ? line.SkipWhile(download => chosen.Contains(download.Id)) : line;
        await TorrentList.ForEachAsync(
            line.Where(download => chosen.Contains(download.Id)), download => downloads.MoveAsync(call.Caller, download.Id, move));
    }
}
