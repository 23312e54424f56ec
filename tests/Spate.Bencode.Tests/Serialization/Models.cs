using System.Collections.Immutable;
using System.Numerics;
using Spate.Bencode.Nodes;
using Spate.Bencode.Serialization;

namespace Spate.Bencode.Tests.Serialization;

internal enum Event : byte
{
    None,
    Started,
    Stopped,
}

[BencodeSerializable(KeyNaming = BencodeKeyNaming.SpaceLower)]
internal sealed partial class Metainfo
{
    public required BencodeRawValue Info { get; init; }

    [BencodeKey("announce-list")]
    public List<string[]>? Tiers { get; set; }

    public string? CreatedBy { get; init; }

    [BencodeConverter(typeof(UnixTimeConverter))]
    public DateTimeOffset? CreationDate { get; init; }

    [BencodeIgnore]
    public Uri? Origin { get; init; }

    [BencodeExtensionData]
    public BencodeDictionary? Others { get; init; }
}

[BencodeSerializable(KeyNaming = BencodeKeyNaming.SnakeCaseLower)]
internal sealed partial record Peer([BencodeKey("ip")] string Host, ushort Port, string? PeerID, Event LastEvent = Event.Started);

[BencodeSerializable(KeyNaming = BencodeKeyNaming.KebabCaseLower)]
internal sealed partial record Swarm(IReadOnlyList<Peer> Peers, Swarm? NextSwarm);

internal abstract class Versioned
{
    public int Version { get; init; } = 3;

    [BencodeRequired]
    public string? Id { get; private set; }
}

[BencodeSerializable]
internal sealed partial class Settings : Versioned
{
    [BencodeKey("secret")]
    private int _secret = 5;

    public string Name { get; init; } = "unnamed";

    public int Twice => 2 * _secret;

    public void Forget() => _secret = 0;
}

[BencodeSerializable]
internal sealed partial class Label
{
    private readonly string text;

    public Label()
        : this("")
    {
    }

    [BencodeConstructor]
    public Label(string text) => this.text = text;

    public string Text => text;
}

internal static partial class Outer
{
    [BencodeSerializable]
    internal readonly partial record struct Point(int X)
    {
        public long Y { get; init; } = -1;
    }
}

[BencodeSerializable]
internal sealed partial record Scalars(long A, ulong B, sbyte C, uint D, bool E, BigInteger F, string G, Event H, int? I);

[BencodeSerializable]
internal sealed partial class Containers
{
    public byte[]? A { get; set; }

    public ReadOnlyMemory<byte> B { get; set; }

    public ImmutableArray<short> C { get; set; }

    public HashSet<string>? D { get; set; }

    public Dictionary<string, int>? E { get; set; }

    public IReadOnlyDictionary<BencodeString, Outer.Point>? F { get; set; }

    public BencodeNode? G { get; set; }

    public BencodeList? H { get; set; }

    [BencodeConverter(typeof(BencodeStringEnumConverter<Event>))]
    public Event[]? I { get; set; }

    public Percent? J { get; set; }
}

[BencodeConverter(typeof(PercentConverter))]
internal readonly record struct Percent(double Fraction);

internal sealed class PercentConverter : BencodeConverter<Percent>
{
    public override Percent Read(ref BencodeReader reader) => new(reader.GetInt32() / 100.0);

    public override void Write(ref BencodeWriter writer, Percent value) => writer.WriteInteger((long)(value.Fraction * 100));
}

internal sealed class UnixTimeConverter : BencodeConverter<DateTimeOffset>
{
    public override DateTimeOffset Read(ref BencodeReader reader) => reader.GetInt64() is >= 0 and < 1L << 37 and long seconds
        ? DateTimeOffset.FromUnixTimeSeconds(seconds)
        : throw reader.CreateException("The date makes no sense");

    public override void Write(ref BencodeWriter writer, DateTimeOffset value) => writer.WriteInteger(value.ToUnixTimeSeconds());
}
