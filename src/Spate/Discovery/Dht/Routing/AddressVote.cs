using System.Net;
using Spate.Transports;

namespace Spate.Discovery.Dht;

/// <summary>Our external address, as most of the nodes that answered lately have seen it. Each party has one vote.</summary>
internal sealed class AddressVote
{
    private const int FirstQuorum = 4;
    private const int Quorum = 32;

    private readonly Dictionary<IPEndPoint, IPAddress> _votes = [];

    public IPAddress? Winner { get; private set; }

    /// <summary>Returns whether the winner has changed.</summary>
    public bool Cast(IPEndPoint voter, IPAddress seen)
    {
        if (!AddressRules.IsPublic(seen) || !_votes.TryAdd(Hosts.Party(voter), seen)
            || _votes.Count < (Winner is null ? FirstQuorum : Quorum))
        {
            return false;
        }

        // Two thirds, so that a NAT with two addresses does not have us change our id back and forth.
        (IPAddress leader, int votes) = _votes.Values.CountBy(address => address).MaxBy(tally => tally.Value);
        bool changed = 3 * votes > 2 * _votes.Count && !leader.Equals(Winner);
        Winner = changed ? leader : Winner;
        _votes.Clear();
        return changed;
    }
}
