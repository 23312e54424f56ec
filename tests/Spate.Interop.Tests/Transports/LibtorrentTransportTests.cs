using System.Net;
using Spate.Transports;

namespace Spate.Interop.Tests.Transports;

public sealed class LibtorrentTransportTests
{
    public static MatrixTheoryData<string, bool, bool> Ways => new(["utp", "rc4", "utp+rc4"], [true, false], [true, false]);

    [Theory]
    [MemberData(nameof(Ways))]
    public Task A_file_passes_when_both_insist_on_the_same_way(string way, bool spateSeeds, bool spateCalls)
    {
        (bool utp, bool rc4) = (way.Contains("utp"), way.Contains("rc4"));
        ClientOptions options = ClientOptions.NoDiscovery with
        {
            Transports = utp ? TransportProtocols.Utp : TransportProtocols.Tcp,
            Encryption = rc4 ? EncryptionMode.Require : EncryptionMode.Off,
        };
        return TransferAsync(options, Settings(utp, rc4 ? "rc4" : "off"), spateSeeds, spateCalls);
    }

    [Theory]
    [InlineData(false, "off", true)]
    [InlineData(true, "off", true)]
    [InlineData(true, "rc4", true)]
    [InlineData(false, "header only", true)]
    [InlineData(false, "header only", false)]
    public Task The_defaults_meet_whatever_libtorrent_insists_on(bool utp, string encryption, bool spateCalls) =>
        TransferAsync(ClientOptions.NoDiscovery, Settings(utp, encryption), spateSeeds: false, spateCalls);

    [Fact]
    public Task Required_encryption_reaches_a_peer_that_hangs_up_on_tcp() => TransferAsync(
        ClientOptions.NoDiscovery with { Encryption = EncryptionMode.Require }, Settings(true, "rc4"), spateSeeds: false, spateCalls: true);

    private static object Settings(bool utp, string encryption)
    {
        (int forced, int disabled, int plaintext, int rc4) = (0, 2, 1, 2);
        return new
        {
            enable_incoming_utp = utp,
            enable_outgoing_utp = utp,
            enable_incoming_tcp = !utp,
            enable_outgoing_tcp = !utp,
            in_enc_policy = encryption == "off" ? disabled : forced,
            out_enc_policy = encryption == "off" ? disabled : forced,
            allowed_enc_level = encryption == "rc4" ? rc4 : plaintext,
        };
    }

    private static async Task TransferAsync(ClientOptions options, object settings, bool spateSeeds, bool spateCalls)
    {
        using Payload payload = await Payload.CreateAsync(3_000_000);
        await using Libtorrent other = await Libtorrent.StartAsync(settings);
        await using var client = new TorrentClient(options);
        int theirs = spateSeeds
            ? await other.AddAsync(payload.TorrentFile, payload.Target)
            : await other.SeedAsync(payload.TorrentFile, payload.Source);
        var add = new AddOptions { Directory = spateSeeds ? payload.Source : payload.Target };
        Torrent ours = await client.AddAsync(payload.Metainfo, add, Wait.Token);
        await ours.WaitForCheckAsync(Wait.Token);

        if (spateCalls)
        {
            ours.AddPeer(other.EndPoint);
        }
        else
        {
            await other.ConnectAsync(theirs, new IPEndPoint(IPAddress.Loopback, client.Port));
        }

        await (spateSeeds ? other.WaitForCompletionAsync(theirs) : ours.WaitForCompletionAsync(Wait.Token));
        payload.AssertArrived();
    }
}
