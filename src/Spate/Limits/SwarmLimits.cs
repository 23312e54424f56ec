namespace Spate.Limits;

/// <summary>What a peer may ask of us, tell us, or keep us waiting for.</summary>
internal static class SwarmLimits
{
    public const int MessageLength = 1 << 20;

    /// <summary>Some old clients ask for more than the usual 16 KiB at once.</summary>
    public const int RequestLength = 128 << 10;

    /// <summary>Requests outstanding on one connection, in each direction.</summary>
    public const int Requests = 2000;

    /// <summary>Messages waiting for a peer that does not read them.</summary>
    public const int UnsentBytes = 2 << 20;

    /// <summary>Bitfield, have-all and have-none messages on one connection. Five bytes can cost a pass over all pieces.</summary>
    public const int WholeClaims = 16;

    public const int KnownPeers = 2000;
    public const int Bans = 10_000;
    public const int DialsPerTorrent = 24;
    public const int IncomingHandshakes = 256;
    public const int ExchangedPeers = 200;
    public const int Extensions = 64;
    public const int ExtensionMessages = 64;
    public const int LeafHashJobs = 4;
    public const int WebSeeds = 64;
    public const int WatchedEvents = 8192;
    public const int ReadAhead = 32 << 20;

    public static readonly TimeSpan Dial = TimeSpan.FromSeconds(30);
    public static readonly TimeSpan Handshake = TimeSpan.FromSeconds(20);
    public static readonly TimeSpan Request = TimeSpan.FromSeconds(20);
    public static readonly TimeSpan Silence = TimeSpan.FromMinutes(3);
    public static readonly TimeSpan MutualDisinterest = TimeSpan.FromMinutes(10);
}
