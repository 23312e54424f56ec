using System.Net;
using System.Text;
using Spate.Discovery.Dht;
using Spate.Discovery.Krpc;
using Spate.Limits;
using Spate.Transports;

namespace Spate.Tests.Discovery.Dht;

public class DhtResponderTests
{
    private const string Id = "2:id20:abcdefghij0123456789";
    private const string Swarm = "9:info_hash20:mnopqrstuvwxyz123456";

    private readonly SimulatedDht _dht = SimulatedDht.Of(10);

    private SimulatedNode Node => _dht.Nodes[0];

    [Theory]
    [Limit]
    [InlineData("ping", "", KrpcError.Protocol)]
    [InlineData("find_node", $"{Id}6:target3:abc", KrpcError.Protocol)]
    [InlineData("announce_peer", $"{Id}{Swarm}4:porti1e5:token8:guessing", KrpcError.Protocol)]
    [InlineData("announce_peer", $"{Id}{Swarm}4:porti65536eTOKEN", KrpcError.Protocol)]
    [InlineData("put", $"{Id}TOKEN1:vd1:bi1e1:ai1ee", KrpcError.Protocol)]
    [InlineData("put", $"{Id}TOKEN", KrpcError.Protocol)]
    [InlineData("put", $"{Id}TOKEN1:v1024:X64X64X64X64X64X64X64X64X64X64X64X64X64X64X64X64", KrpcError.ValueTooBig)]
    [InlineData("put", $"{Id}4:salt65:xX64TOKEN1:vi1e", KrpcError.SaltTooBig)]
    [InlineData("put", $"{Id}1:k32:0123456789abcdef0123456789abcdef3:seqi1e3:sig64:X64TOKEN1:vi1e", KrpcError.InvalidSignature)]
    [InlineData("vote", Id, KrpcError.MethodUnknown)]
    public void A_bad_query_gets_its_error_and_stores_nothing(string method, string arguments, KrpcError code)
    {
        arguments = arguments.Replace("X64", new string('x', 64)).Replace("TOKEN", Token());
        Assert.Equal(code, Ask(method, arguments).ToError().Code);
        Assert.Equal((0, 0), (Node.Core.Responder.Peers.PeerCount, Node.Core.Responder.Items.Count));
    }

    [Fact]
    public void A_token_is_good_for_one_address_and_some_minutes()
    {
        string announce = $"{Id}12:implied_porti1e{Swarm}4:porti1e{Token()}";
        Assert.NotNull(Ask("announce_peer", announce, "10.0.0.2:7").ToError());
        _dht.Network.Run(TimeSpan.FromMinutes(5));
        Assert.Null(Ask("announce_peer", announce).ToError());
        Assert.Equal([IPEndPoint.Parse("10.0.0.1:7")], new DhtReply(Ask("get_peers", Id + Swarm)).ReadPeers());
        _dht.Network.Run(TimeSpan.FromMinutes(5));
        Assert.NotNull(Ask("announce_peer", announce).ToError());
    }

    [Fact]
    public void The_internet_is_not_told_of_local_nodes()
    {
        Assert.Equal(8 * 26, Ask("a_future_lookup", Id + Swarm).Body["nodes"u8].GetBytes().Length);
        Assert.Equal(0, Ask("get_peers", Id + Swarm, "11.0.0.1:7").Body["nodes"u8].GetBytes().Length);
    }

    [Fact]
    [Limit]
    public void A_flood_from_one_address_silences_only_that_address()
    {
        int answers = Enumerable.Range(1, 500).Count(port => Ask("ping", Id, $"11.0.0.1:{port}") is not null);
        Assert.Equal(DhtLimits.RepliesPerSecondPerAddress * DhtLimits.ReplyBurstSeconds, answers);
        Assert.NotNull(Ask("ping", Id, "11.0.0.2:7"));
    }

    [Fact]
    [Limit]
    public void A_flood_from_many_addresses_gets_a_bounded_number_of_bytes()
    {
        int bytes = Enumerable.Range(0, 10_000).Sum(i => Ask("ping", Id, $"11.1.{i / 250}.{i % 250}:7")?.Root.RawBytes.Length ?? 0);
        Assert.InRange(bytes / (double)(DhtLimits.ReplyBytesPerSecond * DhtLimits.ReplyBurstSeconds), 0.99, 1.01);
    }

    [Fact]
    public void Damaged_queries_and_replies_cost_nothing_but_themselves()
    {
        var random = new Random(3);
        _dht.Network.Passes = datagram =>
        {
            // An exception from any node's handler would surface here, since nothing in the simulation catches it.
            for (int changes = random.Next(3); changes > 0; changes--)
            {
                datagram.Bytes[random.Next(datagram.Bytes.Length)] =
                    random.Next(2) == 0 ? (byte)random.Next() : "0123456789deil:-"u8[random.Next(16)];
            }

            return true;
        };
        List<IDisposable> noise = [.. Enumerable.Range(2, 60).Select(i => _dht.Nodes[i % 10].Finder.Join(new FakeSwarm(i)))];
        _dht.Network.Run(TimeSpan.FromMinutes(1));
        noise.ForEach(each => each.Dispose());
        _dht.Network.Passes = _ => true;

        var seeker = new FakeSwarm();
        Node.Finder.Join(new FakeSwarm(left: 0));
        _dht.Nodes[9].Finder.Join(seeker);
        _dht.Network.Run(TimeSpan.FromMinutes(1), until: () => seeker.Peers.Contains(Node.EndPoint));
        Assert.Contains(Node.EndPoint, seeker.Peers);
    }

    private string Token() => $"5:token8:{Encoding.Latin1.GetString(Ask("get_peers", Id + Swarm).Body["token"u8].GetBytes())}";

    private KrpcMessage Ask(string method, string arguments, string from = "10.0.0.1:7")
    {
        KrpcMessage answer = null;
        IDatagramSocket socket = _dht.Network.Open(IPEndPoint.Parse(from));
        using IDisposable listening = socket.Subscribe((datagram, sender) => (answer = KrpcMessage.TryRead(datagram, sender)) is not null);
        socket.Send(Encoding.Latin1.GetBytes($"d1:ad{arguments}e1:q{method.Length}:{method}2:roi1e1:t2:aa1:y1:qe"), Node.EndPoint);
        _dht.Network.Deliver();
        return answer;
    }
}
