using Spate.WebRtc.Dtls;
using Spate.WebRtc.Sctp;

namespace Spate.WebRtc.Tests.Dtls;

public class DtlsTests
{
    private static readonly DtlsIdentity Client = DtlsIdentity.Create(DateTimeOffset.UtcNow);
    private static readonly DtlsIdentity Server = DtlsIdentity.Create(DateTimeOffset.UtcNow);

    private readonly HandshakeInbox _toClient = new();
    private readonly HandshakeInbox _toServer = new();

    [Fact]
    public async Task A_lost_last_flight_is_sent_again_after_the_server_has_finished()
    {
        Task<DtlsKeys> connecting = Shake(Client, Server, isClient: true, _toServer.Add);
        DtlsKeys serverKeys = await Shake(Server, Client, isClient: false, datagram =>
        {
            if (datagram[0] != (byte)RecordType.ChangeCipherSpec && !new DtlsRecord(datagram).IsEncrypted)
            {
                _toClient.Add(datagram);
            }
        });
        using var server = new DtlsSession(serverKeys, _toClient.Add);
        await Wait.UntilAsync(() =>
        {
            server.Receive(_toServer.Take(0), _ => Assert.Fail("No data was sent."));
            return connecting.IsCompleted;
        });

        List<byte> received = [];
        using var client = new DtlsSession(await connecting, datagram => server.Receive(datagram, text => received.AddRange(text)));
        client.Send("hello"u8);
        Assert.Equal("hello"u8.ToArray(), received);
        Assert.True(serverKeys.NextNumber > new DtlsRecord(serverKeys.LastFlight[^1]).Number, "A nonce would be used twice.");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_certificate_other_than_the_announced_one_is_refused(bool byClient)
    {
        var expected = DtlsIdentity.Create(DateTimeOffset.UtcNow);
        Task<DtlsKeys> client = Shake(Client, byClient ? expected : Server, isClient: true, _toServer.Add);
        Task<DtlsKeys> server = Shake(Server, byClient ? Client : expected, isClient: false, _toClient.Add);

        Assert.Contains("fingerprint", (await Assert.ThrowsAnyAsync<IOException>(() => byClient ? client : server)).Message);
        _toClient.Close();
        _toServer.Close();
        await Assert.ThrowsAnyAsync<IOException>(() => byClient ? server : client);
    }

    [Fact]
    public void Takes_each_record_once_in_any_order_and_none_that_is_damaged_or_unencrypted()
    {
        var keys = new DtlsKeys(TestData.Bytes(DtlsKeys.KeyBlockLength), IsClient: true, NextNumber: 1UL << 48, LastFlight: []);
        List<byte[]> records = [];
        using var sender = new DtlsSession(keys, datagram => records.Add(datagram.ToArray()));
        using var receiver = new DtlsSession(keys with { IsClient = false }, _ => { });
        for (byte i = 0; i < 100; i++)
        {
            sender.Send([i]);
        }

        List<byte> received = [];
        void Receive(byte[] datagram) => receiver.Receive(datagram, text => received.AddRange(text));
        var random = new Random(1);
        Enumerable.Range(0, 300).Select(_ => Mutation.Of(records[7], random)).Where(damaged => !damaged.SequenceEqual(records[7]))
            .ToList().ForEach(Receive);
        Receive([21, 0xFE, 0xFD, 0, 0, 0, 0, 0, 0, 0, 9, 0, 2, 2, 40]);
        Array.ForEach([5, 3, 5, 3, 99, 4, 5, 40], (int index) => Receive(records[index]));
        Receive([.. records[41], .. records[42]]);

        Assert.Equal<byte>([5, 3, 99, 40, 41, 42], received);
        Assert.False(receiver.IsClosedByPeer);
        sender.SayGoodbye();
        Receive(records[^1]);
        Assert.True(receiver.IsClosedByPeer);
    }

    private Task<DtlsKeys> Shake(DtlsIdentity own, DtlsIdentity peer, bool isClient, PacketOutput send) => Task.Factory.StartNew(
        () => DtlsHandshake.Run(own, peer.Fingerprint, isClient, isClient ? _toClient : _toServer, send),
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default).WaitAsync(Wait.Token);
}
