using System.Net;

namespace Spate.Server;

/// <summary>What a <see cref="SpateServer"/> starts with.</summary>
public sealed record ServerOptions
{
    /// <summary>The folder for the settings file, the database and, unless a setting says otherwise, the downloads.</summary>
    public required string DataDirectory { get; init; }

    /// <summary>Settings by name, such as <c>listen</c>. They override <see cref="Environment"/> and the settings file.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; init; } = new Dictionary<string, string>();

    /// <summary>The variables in which to look for <c>SPATE_*</c> settings. They override the settings file.</summary>
    public IReadOnlyDictionary<string, string> Environment { get; init; } = new Dictionary<string, string>();

    /// <summary>Names in the settings file that the caller reads itself, and that are therefore no mistake.</summary>
    public IReadOnlyList<string> OtherSettingNames { get; init; } = [];

    /// <summary>Whether to make a <see cref="SpateServer.SetupUrl"/> though there are accounts, as after a lost password.</summary>
    public bool InviteAdmin { get; init; }

    /// <summary>How the engine meets other peers. The server supplies its state folder, log and rate limits.</summary>
    public ClientOptions Client { get; init; } = new();

    /// <summary>Peers to try for every download.</summary>
    public IReadOnlyList<EndPoint> Peers { get; init; } = [];

    /// <summary>Trackers to add to every download.</summary>
    public IReadOnlyList<Uri> Trackers { get; init; } = [];

    /// <summary>Replaces services, for tests.</summary>
    internal Action<IServiceCollection>? ConfigureServices { get; init; }
}
