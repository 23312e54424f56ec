using System.Net;
using Spate.Limits;

namespace Spate.Swarm;

/// <summary>Who sent something. It outlives the connection.</summary>
/// <param name="EndPoint">For a web seed, an unspecified address and a number of its own.</param>
/// <param name="Id">The peer id in hex, or a web seed's host name.</param>
internal sealed record PeerIdentity(IPEndPoint EndPoint, string Id)
{
    public bool IsWebSeed => EndPoint.Address.Equals(IPAddress.Any);

    public override string ToString() => IsWebSeed ? $"the web seed at {Id}" : EndPoint.ToString();
}

/// <summary>
/// Peers that are not spoken to again. A ban covers a whole address, save where that would hit neighbours on this machine.
/// </summary>
internal sealed class BanList
{
    private readonly HashSet<object> _banned = [];

    public bool Add(PeerIdentity peer)
    {
        if (_banned.Count >= SwarmLimits.Bans)
        {
            _banned.Remove(_banned.First());
        }

        if (IPAddress.IsLoopback(peer.EndPoint.Address))
        {
            _banned.Add(peer.Id);
        }

        return _banned.Add(peer.IsWebSeed || IPAddress.IsLoopback(peer.EndPoint.Address) ? peer.EndPoint : peer.EndPoint.Address);
    }

    public void Add(IPAddress address) => _banned.Add(address);

    public bool Contains(PeerIdentity peer) => Contains(peer.EndPoint) || _banned.Contains(peer.Id);

    public bool Contains(IPEndPoint endPoint) => _banned.Contains(endPoint.Address) || _banned.Contains(endPoint);
}
