using Spate.Fuzz.Targets;

namespace Spate.Fuzz;

/// <summary>One parser under test.</summary>
public abstract class FuzzTarget
{
    public static IReadOnlyDictionary<string, FuzzTarget> All { get; } = new Dictionary<string, FuzzTarget>
    {
        ["bencode"] = new BencodeTarget(),
        ["metainfo"] = new MetainfoTarget(),
        ["magnet"] = new MagnetTarget(),
        ["wire"] = new WireTarget(),
        ["extensions"] = new ExtensionsTarget(),
        ["krpc"] = new KrpcTarget(),
        ["trackers"] = new TrackersTarget(),
        ["utp"] = new UtpTarget(),
        ["encryption"] = new EncryptionTarget(),
        ["stun"] = new StunTarget(),
        ["sctp"] = new SctpTarget(),
        ["sdp"] = new SdpTarget(),
    };

    /// <summary>What the fuzzer may insert, a character for each byte. Coverage cannot guide it through a comparison of strings.</summary>
    public abstract IEnumerable<string> Words { get; }

    /// <summary>Well-formed inputs, from Spate's own writers wherever it has one.</summary>
    public abstract IEnumerable<byte[]> Seeds();

    /// <summary>Says whether the parser took the input. It catches only what the parser promises, so any exception is a fault.</summary>
    public abstract bool Run(byte[] input);

    /// <summary>A list separated by commas, as bencoded strings.</summary>
    protected static IEnumerable<string> Keys(string list) => list.Split(',').Select(key => $"{key.Length}:{key}");
}
