namespace Spate;

/// <summary>What a torrent is doing.</summary>
public enum TorrentState
{
    /// <summary>Asking peers what the magnet link stands for.</summary>
    FetchingMetadata,

    /// <summary>Hashing the data that is already there.</summary>
    Checking,

    /// <summary>Fetching what is selected.</summary>
    Downloading,

    /// <summary>Has all that is selected, though not everything. It still serves peers and readers.</summary>
    Idle,

    /// <summary>Has everything, and serves it.</summary>
    Seeding,

    /// <summary>Contacts no one. What it has can still be read.</summary>
    Paused,

    /// <summary>Stopped by <see cref="TorrentStatus.Error"/>, with its data kept. <see cref="Torrent.Resume"/> tries again.</summary>
    Failed,
}

/// <summary>A torrent at one moment. Sizes are in bytes and speeds in bytes a second.</summary>
public sealed record TorrentStatus
{
    /// <summary>What it is doing.</summary>
    public TorrentState State { get; init; }

    /// <summary>From 0 to 1: how much of what is selected has been verified.</summary>
    public double Progress { get; init; }

    /// <summary>From 0 to 1: how far the check has come, while <see cref="TorrentState.Checking"/>.</summary>
    public double CheckProgress { get; init; }

    /// <summary>The size of the pieces that are selected.</summary>
    public long SelectedBytes { get; init; }

    /// <summary>The size of the selected pieces that are still missing.</summary>
    public long RemainingBytes { get; init; }

    /// <summary>The size of all verified pieces.</summary>
    public long VerifiedBytes { get; init; }

    /// <summary>Payload received from peers, in earlier runs too, whether it proved useful or not.</summary>
    public long ReceivedBytes { get; init; }

    /// <summary>Payload that arrived twice or failed its hash, in this run.</summary>
    public long WastedBytes { get; init; }

    /// <summary>Payload sent to peers, in earlier runs too.</summary>
    public long UploadedBytes { get; init; }

    /// <summary>The recent speed of incoming payload.</summary>
    public long DownloadSpeed { get; init; }

    /// <summary>The recent speed of outgoing payload.</summary>
    public long UploadSpeed { get; init; }

    /// <summary>Bytes uploaded for each byte verified.</summary>
    public double Ratio => VerifiedBytes == 0 ? 0 : (double)UploadedBytes / VerifiedBytes;

    /// <summary>How long the rest takes at the present speed; null while nothing arrives.</summary>
    public TimeSpan? TimeLeft => DownloadSpeed == 0 ? null : TimeSpan.FromSeconds(Math.Min(RemainingBytes / DownloadSpeed, int.MaxValue));

    /// <summary>How long it has run with all that is selected, in earlier runs too.</summary>
    public TimeSpan SeedingTime { get; init; }

    /// <summary>The peers and web seeds that are connected.</summary>
    public int Peers { get; init; }

    /// <summary>Those of <see cref="Peers"/> that have everything.</summary>
    public int Seeders { get; init; }

    /// <summary>The addresses that are known, connected or not.</summary>
    public int KnownPeers { get; init; }

    /// <summary>The streams that are open on its files.</summary>
    public int Readers { get; init; }

    /// <summary>Why it is <see cref="TorrentState.Failed"/>.</summary>
    public Exception? Error { get; init; }
}
