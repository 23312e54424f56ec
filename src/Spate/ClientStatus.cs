namespace Spate;

/// <summary>All of a client's torrents together, at one moment. Sizes are in bytes and speeds in bytes a second.</summary>
public sealed record ClientStatus
{
    /// <summary>How many torrents there are.</summary>
    public int Torrents { get; init; }

    /// <summary>From 0 to 1: how much of all that is selected has been verified.</summary>
    public double Progress { get; init; }

    /// <summary>The recent speed of incoming payload.</summary>
    public long DownloadSpeed { get; init; }

    /// <summary>The recent speed of outgoing payload.</summary>
    public long UploadSpeed { get; init; }

    /// <summary>Payload received from peers.</summary>
    public long ReceivedBytes { get; init; }

    /// <summary>Payload sent to peers.</summary>
    public long UploadedBytes { get; init; }

    /// <summary>Bytes uploaded for each byte verified.</summary>
    public double Ratio { get; init; }

    /// <summary>The peers and web seeds that are connected.</summary>
    public int Peers { get; init; }

    /// <summary>How much of <see cref="ClientOptions.MemoryBudget"/> holds data on its way to storage.</summary>
    public long BufferedBytes { get; init; }
}
