using Spate.Server.Accounts;

namespace Spate.Server.Downloads.Stages;

/// <summary>One step of a download. Register it as a singleton, and the runner takes it in the order of its state.</summary>
internal interface IDownloadStage
{
    DownloadState State { get; }

    bool AppliesTo(DownloadRow row);

    /// <summary>Refuses, with a <see cref="RefusedException"/>, a request that this stage could not carry out for this caller.</summary>
    Task CheckAsync(Caller caller, AddRequest request, CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>
    /// Does the work, and makes it durable before it returns. After a pause, a failure or a crash it is run again, and goes on from
    /// what it finds. The message of what it throws is shown as the reason for the failure. It must not command its own download.
    /// </summary>
    Task RunAsync(StageContext context, CancellationToken cancellationToken);
}
