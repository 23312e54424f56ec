using System.Net;
using Spate.WebRtc.Ice;

namespace Spate.WebRtc.Tests.Ice;

public class IceAgentTests
{
    private readonly SimulatedLink _link = new();
    private readonly End _a;
    private readonly End _b;

    public IceAgentTests()
    {
        _a = new End(_link, "198.51.100.1:1000");
        _b = new End(_link, "198.51.100.2:2000");
        (_a.Other, _b.Other) = (_b, _a);
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    public void Finds_the_path_despite_loss_and_settles_who_controls(bool aControls, bool bControls)
    {
        _link.Loss = 0.2;
        _a.Start(aControls, IPEndPoint.Parse("10.0.0.2:2000"), _b.Address);
        _b.Start(bControls, _a.Address);

        Run(10);

        Assert.Equal((_b.Address, _a.Address), (_a.Agent.Selected, _b.Agent.Selected));
        Assert.NotEqual(_a.Agent.IsControlling, _b.Agent.IsControlling);
        Assert.Equal((_a.Agent.IsControlling, _b.Agent.IsControlling), (_a.Nominations > 0, _b.Nominations > 0));
    }

    [Fact]
    public void Learns_an_unlisted_address_from_checks_that_come_before_the_answer()
    {
        _b.Start(controlling: false, _a.Address);
        Run(1);
        Assert.Equal((null, _a.Address), (_a.Agent.Selected, _b.Agent.Selected));

        _a.Start(controlling: true);
        Run(0.1);

        Assert.Equal(_b.Address, _a.Agent.Selected);
    }

    [Fact]
    public void Consent_lasts_while_the_peer_answers_and_no_longer()
    {
        Connect();
        Run(600);
        Assert.True(_a.Agent.ConsentEnds > _link.Now && _b.Agent.ConsentEnds > _link.Now);

        _link.Loss = 1;
        Run(WebRtcLimits.Silence.TotalSeconds + 1);

        Assert.True(_a.Agent.ConsentEnds < _link.Now && _b.Agent.ConsentEnds < _link.Now);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Follows_a_peer_whose_NAT_gives_it_another_port(bool moverControls)
    {
        Connect();
        End mover = moverControls ? _a : _b;

        mover.Address = new IPEndPoint(mover.Address.Address, 9);
        Run(20);

        Assert.Equal(mover.Address, mover.Other.Agent.Selected);
    }

    [Fact]
    public void Neither_checks_nor_answers_a_filtered_address()
    {
        _a.Refused = _b.Address.Address;
        _a.Start(controlling: true, _b.Address);
        _b.Start(controlling: false, _a.Address);

        Run(30);

        Assert.Equal(0, _a.Sent);
        Assert.Null(_b.Agent.Selected);
    }

    [Fact]
    public void A_stranger_gets_no_reply_and_a_dead_address_few_checks()
    {
        _b.Agent.Start(_a.Credentials with { Password = "a guess" }, [Candidate.Host(_a.Address, 0)], controlling: true);

        Run(600);

        Assert.Equal((0, WebRtcLimits.ChecksPerPath), (_a.Sent, _b.Sent));
    }

    private void Connect()
    {
        _a.Start(controlling: true, _b.Address);
        _b.Start(controlling: false, _a.Address);
        Run(1);
    }

    private void Run(double seconds) => _link.Run(
        () =>
        {
            _a.Agent.Tick(_link.Now);
            _b.Agent.Tick(_link.Now);
            return Moments.Min(_a.Agent.NextCheck, _b.Agent.NextCheck);
        },
        () => false,
        seconds);

    private sealed class End
    {
        private readonly SimulatedLink _link;

        public End(SimulatedLink link, string address)
        {
            _link = link;
            Address = IPEndPoint.Parse(address);
            Agent = new IceAgent(Credentials, remote => !remote.Equals(Refused), Send);
        }

        public IceCredentials Credentials { get; } = IceCredentials.Create();

        public IceAgent Agent { get; }

        public IPEndPoint Address { get; set; }

        public IPAddress Refused { get; set; }

        public End Other { get; set; }

        public int Sent { get; private set; }

        public int Nominations { get; private set; }

        public void Start(bool controlling, params IPEndPoint[] candidates) =>
            Agent.Start(Other.Credentials, candidates.Select(Candidate.Host), controlling);

        private void Send(ReadOnlySpan<byte> datagram, IPEndPoint receiver)
        {
            (byte[] copy, IPEndPoint sender) = (datagram.ToArray(), Address);
            Sent++;
            _link.Send(() =>
            {
                if (receiver.Equals(Other.Address) && StunMessage.TryParse(copy, out StunMessage message))
                {
                    Nominations += message.TryGet(StunField.UseCandidate, out _) ? 1 : 0;
                    Other.Agent.Receive(message, sender, _link.Now);
                }
            });
        }
    }
}
