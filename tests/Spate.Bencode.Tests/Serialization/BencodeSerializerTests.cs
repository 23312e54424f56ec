using System.Numerics;
using CsCheck;
using Spate.Bencode.Nodes;

namespace Spate.Bencode.Tests.Serialization;

public class BencodeSerializerTests
{
    [Fact]
    public void A_record_is_written_with_renamed_sorted_keys_and_without_nulls()
    {
        Assert.Equal("d2:ip1:h10:last_eventi2e7:peer_id1:p4:porti80ee", Write(new Peer("h", 80, "p", Event.Stopped)));
        Assert.Equal("d10:next-swarmd5:peerslee5:peerslee", Write(new Swarm([], new Swarm([], null))));
    }

    [Fact]
    public void Reading_takes_any_order_skips_unknown_and_repeated_keys_and_fills_in_defaults() =>
        Assert.Equal(new Peer("h", 80, null), Read<Peer>("d4:porti80e1:?ld2:ip1:xee2:ip1:h2:ipli1eee"));

    [Fact]
    public void A_missing_key_leaves_the_initial_value_even_of_init_only_and_inherited_members()
    {
        Assert.Equal("d2:Id1:x4:Name7:unnamed5:Twicei10e7:Versioni3e6:secreti5ee", Write(Read<Settings>("d2:Id1:xe")));
        Assert.Equal(
            "d2:Id1:x4:Name1:n5:Twicei2e7:Versioni4e6:secreti1ee",
            Write(Read<Settings>("d2:Id1:x4:Name1:n5:Twicei9e7:Versioni4e6:secreti1ee")));
        Assert.Equal(new Outer.Point(1) { Y = -1 }, Read<Outer.Point>("d1:Xi1ee"));
        Assert.Equal(new Outer.Point(1) { Y = 2 }, Read<Outer.Point>("d1:Xi1e1:Yi2ee"));
    }

    [Fact]
    public void The_marked_constructor_takes_what_has_no_setter() => Assert.Equal("d4:Text1:xe", Write(Read<Label>("d4:Text1:xe")));

    [Fact]
    public void Scalars_make_the_round_trip() => Gen.Select(
        Gen.Long, Gen.ULong, Gen.SByte, Gen.UInt, Gen.Bool, Gen.String[Gen.Char['\0', '\ud7ff']], Gen.Enum<Event>(), Gen.Int.Nullable(),
        (a, b, c, d, e, g, h, i) => new Scalars(a, b, c, d, e, (BigInteger)a * b, g, h, i))
        .Sample(value => value == BencodeSerializer.Deserialize<Scalars>(BencodeSerializer.Serialize(value), new() { Strict = true }));

    [Fact]
    public void Collections_nodes_and_converters_make_the_round_trip()
    {
        const string Data =
            "d1:A1:\u00ff1:B2:ab1:Cli-1ee1:Dl1:xe1:Ed1:Bi2e1:ai1ee1:Fd1:\u00fed1:Xi1e1:Yi2eee1:Gi7e1:Hl0:e1:Il7:Startede1:Ji50ee";
        var value = Read<Containers>(Data);
        Assert.Equal((2, Event.Started, 0.5), (value.F[new byte[] { 0xfe }].Y, value.I[0], value.J.Value.Fraction));

        value.E = new() { ["a"] = 1, ["B"] = 2 };
        Assert.Equal(Data, Write(value));
        Assert.Equal("d1:B0:1:Clee", Write(new Containers()));
    }

    [Fact]
    public void Raw_values_keep_their_bytes_and_unknown_keys_keep_their_places() => Gen.Select(Wild, Canonical).Sample((info, unknown) =>
    {
        string Torrent(string creator) => $"d1:a{unknown}13:announce-listll1:uee10:created by{creator}1:di1e4:info{info}1:z{unknown}e";
        var read = Read<Metainfo>(Torrent("1:x"));
        Assert.Equal(["a", "d", "z"], read.Others.Keys.Select(key => key.ToString()));
        Assert.Equal(Torrent("2:me"), Write(new Metainfo { Info = read.Info, Tiers = read.Tiers, Others = read.Others, CreatedBy = "me" }));
    });

    [Fact]
    public void Errors_give_the_cause_offset_and_path()
    {
        Assert.Equal("The key \"port\" is missing (at byte 17, $.peers[0]).", Error<Swarm>("d5:peersld2:ip1:heee"));
        Assert.Equal(
            "The integer is outside the range of ushort (at byte 16, $.peers[0].port).", Error<Swarm>("d5:peersld4:porti65536eeee"));
        Assert.Equal("Expected a list but found a string (at byte 8, $.peers).", Error<Swarm>("d5:peers0:e"));
        Assert.Equal("Expected a dictionary but found a list (at byte 0, $).", Error<Swarm>("le"));
        Assert.Equal("The date makes no sense (at byte 17, $[\"creation date\"]).", Error<Metainfo>("d13:creation datei-1ee"));
        Assert.StartsWith("The key \"info\" is missing", Error<Metainfo>("de"));
        Assert.StartsWith("The key \"Id\" is missing", Error<Settings>("de"));
        Assert.StartsWith("The key is not UTF-8", Error<Containers>("d1:Ed1:\u00ffi1eee"));
        Assert.StartsWith("Event has no member \"x\"", Error<Containers>("d1:Il1:xee"));
    }

    [Fact]
    public void Damaged_data_gives_no_other_exception() => Damaged(Gen.Const(Write(new Swarm([new("h", 1, "p")], new([], null))))).Sample(
        data => Record.Exception(() => Read<Swarm>(data)) is null or BencodeException { Path: not null }, iter: 500);

    [Fact]
    public void What_could_not_be_read_back_is_not_written()
    {
        Assert.Contains("Peer.Host is required", Refusal(new Peer(null, 1, null)));
        Assert.Contains("Peers holds a null", Refusal(new Swarm([null], null)));
        Assert.Contains("must be unique", Refusal(new Metainfo { Info = new("de"u8), Others = new() { ["info"] = 1 } }));
    }

    [Fact]
    public async Task Values_pass_through_streams()
    {
        Peer[] peers = [new("a", 1, null), new("b", 2, "p")];
        using var stream = new MemoryStream();
        await BencodeSerializer.SerializeAsync(stream, peers[0], Wait.Token);
        await BencodeSerializer.SerializeAsync(stream, peers[1], Wait.Token);

        stream.Position = 0;
        Assert.Equal(peers, await BencodeSerializer.DeserializeAsyncEnumerable<Peer>(stream, default, Wait.Token).ToArrayAsync(Wait.Token));
        stream.Position = 0;
        Assert.Equal(peers[0], await BencodeSerializer.DeserializeAsync<Peer>(stream, default, Wait.Token));
        stream.Position = 0;
        await Assert.ThrowsAsync<BencodeException>(
            async () => await BencodeSerializer.DeserializeAsync<Peer>(stream, new() { Strict = true }, Wait.Token));
        await Assert.ThrowsAsync<BencodeException>(
            async () => await BencodeSerializer.DeserializeAsync<BencodeNode>(Stream.Null, default, Wait.Token));
    }

    [Fact]
    public void Half_a_value_in_a_block_is_never_taken_for_a_whole_one() => Assert.Throws<InvalidOperationException>(() =>
    {
        var reader = new BencodeReader("d1:Xi1e"u8, isFinalBlock: false, default);
        return BencodeSerializer.Deserialize<Outer.Point>(ref reader);
    });

    private static string Write<T>(T value) where T : IBencodeSerializable<T> => Text(BencodeSerializer.Serialize(value));

    private static T Read<T>(string data) where T : IBencodeSerializable<T> => BencodeSerializer.Deserialize<T>(Bytes(data));

    private static string Error<T>(string data) where T : IBencodeSerializable<T> =>
        Assert.Throws<BencodeException>(() => Read<T>(data)).Message;

    private static string Refusal<T>(T value) where T : IBencodeSerializable<T> =>
        Assert.Throws<InvalidOperationException>(() => Write(value)).Message;
}
