using Spate.Transports;

namespace Spate.Server.Downloads;

/// <summary>A page of downloads.</summary>
/// <param name="Items">The downloads, without their files.</param>
/// <param name="Total">How many match, on all pages.</param>
/// <param name="Offset">How many come before this page.</param>
internal sealed record DownloadPage(IReadOnlyList<DownloadSnapshot> Items, int Total, int Offset);

/// <summary>One person's downloads together.</summary>
/// <param name="States">How many are in each state.</param>
/// <param name="DownloadSpeed">Bytes a second from peers.</param>
/// <param name="UploadSpeed">Bytes a second to peers.</param>
/// <param name="UsedBytes">What counts against their quota.</param>
/// <param name="FreeBytes">The room on the disk for downloads.</param>
internal sealed record DownloadTotals(
    IReadOnlyDictionary<DownloadState, int> States, long DownloadSpeed, long UploadSpeed, long UsedBytes, long FreeBytes);

/// <summary>What happened to a download.</summary>
internal enum ChangeType
{
    /// <summary>It is new.</summary>
    Added,

    /// <summary>Its state, progress or details have changed.</summary>
    Changed,

    /// <summary>It is gone.</summary>
    Removed,
}

/// <summary>A change to a download.</summary>
/// <param name="Type">What happened.</param>
/// <param name="Id">The download's id.</param>
/// <param name="Download">The download after the change, or as it last was.</param>
internal sealed record DownloadChange(ChangeType Type, Guid Id, DownloadSnapshot Download);

/// <summary>The inside of a download.</summary>
public sealed record DownloadDetail
{
    /// <summary>The size of a piece.</summary>
    public int PieceLength { get; init; }

    /// <summary>How many pieces there are.</summary>
    public int PieceCount { get; init; }

    /// <summary>For each of up to 1,000 equal runs of pieces, the percentage that is verified.</summary>
    public IReadOnlyList<int> PieceMap { get; init; } = [];

    /// <summary>The speeds of the last two minutes of activity, a second apart, oldest first.</summary>
    public IReadOnlyList<SpeedSample> Speeds { get; init; } = [];

    /// <summary>The peers and web seeds that are connected.</summary>
    public IReadOnlyList<PeerView> Peers { get; init; } = [];

    /// <summary>The trackers that came with this download.</summary>
    public IReadOnlyList<TrackerView> Trackers { get; init; } = [];

    /// <summary>Whether the torrent keeps to its trackers.</summary>
    public bool IsPrivate { get; init; }

    /// <summary>The torrent's comment.</summary>
    public string? Comment { get; init; }

    /// <summary>The program that made the torrent.</summary>
    public string? CreatedBy { get; init; }
}

/// <summary>Speeds in bytes a second.</summary>
/// <param name="Download">From peers.</param>
/// <param name="Upload">To peers.</param>
public readonly record struct SpeedSample(long Download, long Upload);

/// <summary>A connected peer.</summary>
/// <param name="Address">Its address and port.</param>
/// <param name="Client">What it calls its program. This is the peer's own text.</param>
/// <param name="Transport">What carries its bytes.</param>
/// <param name="IsEncrypted">Whether the connection is encrypted.</param>
/// <param name="Progress">From 0 to 1: how much it has.</param>
/// <param name="DownloadSpeed">Bytes a second from it.</param>
/// <param name="UploadSpeed">Bytes a second to it.</param>
public sealed record PeerView(
    string Address, string Client, PeerTransport Transport, bool IsEncrypted, double Progress, long DownloadSpeed, long UploadSpeed);

/// <summary>A tracker.</summary>
/// <param name="Url">Its address.</param>
/// <param name="IsWorking">Whether it answered the last announce; null if it has not been asked.</param>
/// <param name="Message">Its error or warning. This may be the tracker's own text.</param>
/// <param name="Seeds">The seeds that it counts.</param>
/// <param name="Leechers">The other peers that it counts.</param>
public sealed record TrackerView(string Url, bool? IsWorking, string? Message, int? Seeds, int? Leechers);
