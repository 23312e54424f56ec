using Spate.Server.Concurrency;

namespace Spate.Server.Downloads.Transfers;

/// <summary>One torrent in one folder, for all who added it. <see cref="TransferHost"/> opens and closes it in the engine.</summary>
internal sealed class Transfer(string folder, string directory)
{
    private int _readers;

    /// <summary>As rows have it.</summary>
    public string Folder { get; } = folder;

    public string Directory { get; } = directory;

    /// <summary>The hashes under which the registry finds it.</summary>
    public List<string> Swarms { get; } = [];

    /// <summary>Replaced whole, so it can be read without a lock.</summary>
    public IReadOnlyList<Download> Members { get; set; } = [];

    public IEnumerable<Download> Holders => Members.Where(member => member.HoldsFiles);

    public Gate Gate { get; } = new();

    /// <summary>Raised when it is opened or closed, and on the engine's events other than single pieces.</summary>
    public Signal Changed { get; } = new();

    /// <summary>Null while it is not in the engine.</summary>
    public OpenTorrent? Open { get; set; }

    public Torrent? Torrent => Open?.Torrent;

    /// <summary>Whether its files are to be hashed again when it next runs.</summary>
    public bool NeedsCheck { get; set; }

    /// <summary>Whether the engine has addresses that it must no longer use. It forgets them only by being opened anew.</summary>
    public bool HasStaleAddresses { get; set; }

    public bool HasReaders => Volatile.Read(ref _readers) > 0;

    public SwarmSample Swarm { get; set; } = SwarmSample.Quiet;

    public SpeedSample[] Speeds { get; set; } = [];

    public void CountReader(int change) => Interlocked.Add(ref _readers, change);
}

/// <summary>A transfer's torrent in the engine, with what it was opened with.</summary>
/// <param name="Torrent">The engine's object.</param>
/// <param name="IsTrusted">Whether it may reach private addresses. If so, it is given only admins' addresses.</param>
/// <param name="IsReadOnly">Whether it only seeds, so that a file that was moved away is not fetched again.</param>
internal sealed record OpenTorrent(Torrent Torrent, bool IsTrusted, bool IsReadOnly)
{
    /// <summary>The links whose addresses it has been given.</summary>
    public Dictionary<Download, string> Links { get; } = [];

    /// <summary>The priorities that it was last given, by download.</summary>
    public byte[]?[] Selections { get; set; } = [];

    public bool IsPaused { get; set; }
}

internal sealed record SwarmSample(int Peers, int Seeds, long UploadSpeed)
{
    public static SwarmSample Quiet { get; } = new(0, 0, 0);
}
