using Spate.Wire;

namespace Spate.Fuzz.Targets;

/// <summary>The bodies of extension messages, chosen by the first byte. Each must read back the same once written.</summary>
internal sealed class ExtensionsTarget : FuzzTarget
{
    public override IEnumerable<string> Words => [.. Keys("m,v,p,reqq,yourip,total_size,added,added.f,added6"), "de", "le", "i0e", "i-1e"];

    public override IEnumerable<byte[]> Seeds()
    {
        var handshake = new ExtensionHandshake
        {
            Ids = new Dictionary<string, byte> { ["ut_metadata"] = 1, ["ut_pex"] = 2 },
            Client = "Spate é",
            Port = 6881,
            RequestLimit = 250,
            MetadataSize = 20_000,
            YourAddress = Samples.V4.Address,
        };
        PexEntry[] added = [new(Samples.V4, PexTraits.Seed), new(Samples.V6, PexTraits.Utp)];
        return
        [
            [(byte)Extension.Handshake, .. handshake.ToBytes()],
            [(byte)Extension.Metadata, .. new MetadataMessage(MetadataMessageType.Data, 1, 20_000).ToBytes(), .. Samples.Bytes(9)],
            [(byte)Extension.PeerExchange, .. PexMessage.Write(added, [Samples.V4])],
            [(byte)Extension.HolePunch, .. new HolePunchMessage(HolePunchType.Error, Samples.V6, HolePunchError.NoSelf).ToBytes()],
        ];
    }

    public override bool Run(byte[] input)
    {
        if (input is not [byte kind, .. byte[] body])
        {
            return false;
        }

        switch ((Extension)kind)
        {
            case Extension.Handshake:
                return RoundTrip(body, ReadHandshake, handshake => handshake.ToBytes().ToArray());
            case Extension.Metadata:
                return RoundTrip(body, bytes => MetadataMessage.Read(bytes, out _), message => message.ToBytes());
            case Extension.PeerExchange:
                return RoundTrip(body, bytes => PexMessage.ReadAdded(bytes), added => PexMessage.Write(added, []).ToArray());
            case Extension.HolePunch:
                return RoundTrip(body, bytes => HolePunchMessage.Read(bytes), message => message.ToBytes());
            default:
                return false;
        }
    }

    // A client's name is made readable and cut short, so it is checked here and kept out of the round trip.
    private static ExtensionHandshake ReadHandshake(byte[] body)
    {
        ExtensionHandshake handshake = ExtensionHandshake.Empty.UpdatedBy(body);
        Assert.DoesNotContain(handshake.Client ?? "", char.IsControl);
        return handshake with { Client = null };
    }

    private static bool RoundTrip<T>(byte[] body, Func<byte[], T> read, Func<T, byte[]> write)
    {
        T message;
        try
        {
            message = read(body);
        }
        catch (ProtocolException)
        {
            return false;
        }

        byte[] written = write(message);
        Assert.Equal(written, write(read(written)));
        return true;
    }
}
