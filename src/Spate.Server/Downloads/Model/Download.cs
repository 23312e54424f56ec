using Spate.Metadata;
using Spate.Server.Concurrency;
using Spate.Server.Downloads.Transfers;

namespace Spate.Server.Downloads;

/// <summary>A download in this process: its row, and what is true only while the process runs.</summary>
internal sealed class Download(DownloadRow row, Transfer transfer, string directory)
{
    /// <summary>Only <see cref="DownloadRegistry"/> sets it.</summary>
    public DownloadRow Row { get; set; } = row;

    public Guid Id => Row.Id;

    public Transfer Transfer { get; } = transfer;

    /// <summary>The folder that its owner is shown: the transfer's, or else one that gets its files once they are whole.</summary>
    public string Directory { get; } = directory;

    /// <summary>Held by whoever stops or starts it.</summary>
    public Gate Commands { get; } = new();

    public Signal Changed { get; } = new();

    /// <summary>Whether one of its stages needs the transfer to run.</summary>
    public bool NeedsPeers { get; set; }

    /// <summary>Whether the queue has let it through.</summary>
    public bool IsAdmitted { get; set; }

    /// <summary>Why it waits.</summary>
    public string? Note { get; set; }

    public StageWork Work { get; set; } = StageWork.None;

    /// <summary>Ahead of the row's, which follows whenever the row is saved.</summary>
    public long CompletedBytes { get; set; } = row.CompletedBytes;

    public long UploadedBytes { get; set; } = row.UploadedBytes;

    public bool IsFetching => Row.Stage == DownloadState.Downloading && IsAdmitted;

    /// <summary>Whether it has, or is to have, files in the transfer's folder.</summary>
    public bool HoldsFiles => Row is { Removal: null, HasLocalCopy: true };

    public bool IsInSwarm => HoldsFiles && (NeedsPeers || Row.IsSeeding);

    public DownloadState State => Row switch
    {
        { Halt: { } halt } => halt,
        { Stage: >= DownloadState.Downloading and < DownloadState.Done } when !IsAdmitted => DownloadState.Queued,
        DownloadRow now => now.Stage,
    };

    public string LocationOf(MetainfoFile file) => Path.Combine(Row.HasAllFiles ? Directory : Transfer.Directory, file.Path);

    /// <summary>An error's message for its owner. The transfer's folder can be named after someone else.</summary>
    public string Explain(Exception error) => error.Message.Replace(Transfer.Directory, Directory, StringComparison.Ordinal);
}

/// <summary>How far a stage has come, in bytes and bytes a second.</summary>
internal sealed record StageWork(long Done, long Total, long Speed)
{
    public static StageWork None { get; } = new(0, 0, 0);
}
