using Spate.Metadata;
using Spate.WebRtc.Sessions;

namespace Spate.WebRtc.Trackers;

/// <summary>Who is in which swarm at our own tracker, and on which socket.</summary>
internal sealed class SwarmTable
{
    private readonly Lock _lock = new();
    private readonly Dictionary<InfoHash, Dictionary<string, (MessageSocket Socket, bool IsSeeder)>> _swarms = [];

    /// <summary>False if another socket has that peer id. Ids are no secret, so naming one must not take over its messages.</summary>
    public bool TryJoin(SwarmMember member, MessageSocket socket, bool isSeeder)
    {
        lock (_lock)
        {
            if ((Find(member) ?? socket) != socket)
            {
                return false;
            }

            _swarms.TryAdd(member.Swarm, []);
            _swarms[member.Swarm][member.PeerId] = (socket, isSeeder);
            return true;
        }
    }

    public void Leave(SwarmMember member)
    {
        lock (_lock)
        {
            if (_swarms.TryGetValue(member.Swarm, out var members) && members.Remove(member.PeerId) && members.Count == 0)
            {
                _swarms.Remove(member.Swarm);
            }
        }
    }

    public MessageSocket? Find(SwarmMember member)
    {
        lock (_lock)
        {
            return _swarms.GetValueOrDefault(member.Swarm)?.GetValueOrDefault(member.PeerId).Socket;
        }
    }

    /// <summary>The other members of a swarm, in random order.</summary>
    public MessageSocket[] Others(SwarmMember member)
    {
        lock (_lock)
        {
            return [.. (_swarms.GetValueOrDefault(member.Swarm) ?? []).Where(other => other.Key != member.PeerId)
                .Select(other => other.Value.Socket).Shuffle()];
        }
    }

    /// <summary>Counts the visitors, and the tracker's own client as one more seeder.</summary>
    public SwarmCounts Count(InfoHash swarm)
    {
        lock (_lock)
        {
            var members = _swarms.GetValueOrDefault(swarm) ?? [];
            int seeders = members.Values.Count(member => member.IsSeeder);
            return new SwarmCounts(seeders + 1, members.Count - seeders, Downloaded: 0);
        }
    }
}
