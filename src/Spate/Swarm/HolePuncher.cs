using System.Net;
using Spate.Discovery;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>BEP 55, in all three roles: asking for an introduction, making one, and dialling when introduced.</summary>
internal sealed class HolePuncher(SwarmState swarm, AddressBook addresses)
{
    public void OnUnreachable(Candidate candidate)
    {
        if (swarm.SharesPeers && candidate.Relay is { } relay)
        {
            candidate.Relay = null;
            Tell(swarm.Peers.Find(peer => peer.EndPoint.Equals(relay)), new HolePunchMessage(HolePunchType.Rendezvous, candidate.EndPoint));
        }
    }

    public void OnMessage(Peer peer, ReadOnlySpan<byte> body)
    {
        HolePunchMessage message = HolePunchMessage.Read(body);
        if (!swarm.SharesPeers)
        {
            return;
        }

        if (message.Type == HolePunchType.Rendezvous)
        {
            Introduce(peer, message.Target);
        }
        else if (message.Type == HolePunchType.Connect
            && PeerExchange.MayPass(message.Target, peer)
            && addresses.Add(message.Target, peer.Candidate?.Swarm ?? swarm.Hashes.Primary, PeerSource.PeerExchange) is { } candidate)
        {
            addresses.TryDial(candidate, holePunch: true);
        }
    }

    private static void Tell(Peer? peer, HolePunchMessage message) => peer?.SendIfSupported(Extension.HolePunch, message.ToBytes());

    private void Introduce(Peer asker, IPEndPoint target)
    {
        Peer? other = swarm.Peers.Find(peer => peer.EndPoint.Equals(target) || target.Equals(peer.Candidate?.EndPoint));
        HolePunchError error = other switch
        {
            null => CompactEndPoint.IsUnicast(target) ? HolePunchError.NotConnected : HolePunchError.NoSuchPeer,
            _ when other == asker => HolePunchError.NoSelf,
            _ when !other.Supports(Extension.HolePunch) => HolePunchError.NoSupport,
            _ => HolePunchError.None,
        };
        Tell(asker, new HolePunchMessage(error == HolePunchError.None ? HolePunchType.Connect : HolePunchType.Error, target, error));
        if (error == HolePunchError.None && other!.Outbox.Length < Limits.SwarmLimits.UnsentBytes / 2)
        {
            // Over uTP we see the port that its NAT has opened; over TCP we can only pass on the one that it named.
            IPEndPoint address =
                asker.Transport == Transports.PeerTransport.Utp ? asker.EndPoint : asker.Candidate?.EndPoint ?? asker.EndPoint;
            Tell(other, new HolePunchMessage(HolePunchType.Connect, address));
        }
    }
}
