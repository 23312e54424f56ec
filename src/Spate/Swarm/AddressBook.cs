using System.Net;
using Spate.Discovery;
using Spate.Limits;
using Spate.Metadata;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>The addresses that a swarm knows, and when each is worth a call.</summary>
internal sealed class AddressBook(SwarmState swarm)
{
    private const int FailuresBeforeForgetting = 6;

    private readonly Dictionary<IPEndPoint, Candidate> _candidates = [];
    private int _dialing;

    public int Count => _candidates.Count;

    /// <summary>No address is due before this.</summary>
    public TimeSpan DueAt { get; private set; } = TimeSpan.MaxValue;

    /// <summary>Our own address as a peer last saw it.</summary>
    public IPAddress? SeenAs { get; set; }

    public Candidate? Add(IPEndPoint endPoint, InfoHash hash, PeerSource source)
    {
        if (!_candidates.TryGetValue(endPoint, out Candidate? candidate))
        {
            if (endPoint.Port == 0 || !swarm.Host.Allows(endPoint.Address) || (Count >= SwarmLimits.KnownPeers && !TryMakeRoom(source)))
            {
                return null;
            }

            _candidates.Add(endPoint, candidate = new Candidate(endPoint, hash, source));
            Schedule(candidate, TimeSpan.Zero);
        }
        else if (source == PeerSource.Manual)
        {
            (candidate.Source, candidate.Failures) = (source, 0);
            Schedule(candidate, TimeSpan.Zero);
        }

        return candidate;
    }

    public void Forget(IPEndPoint endPoint) => _candidates.Remove(endPoint);

    public void Forget(Func<Candidate, bool> which)
    {
        foreach (Candidate candidate in _candidates.Values.Where(which).ToArray())
        {
            Forget(candidate.EndPoint);
        }
    }

    /// <summary>The peers that we have reached, for the next run to start from.</summary>
    public IPEndPoint[] Proven(int count) =>
        [.. swarm.Peers.Where(peer => peer.IsOutgoing).Select(peer => peer.Candidate?.EndPoint).OfType<IPEndPoint>().Take(count)];

    /// <summary>Gives every address another chance at once, since what we want or how we reach it has changed.</summary>
    public void Refresh()
    {
        foreach (Candidate candidate in _candidates.Values)
        {
            Schedule(candidate, TimeSpan.Zero);
        }
    }

    public uint RankOf(IPEndPoint peer)
    {
        IPEndPoint? own = swarm.Host.ListenEndPoint;
        IPAddress address = own is null || own.Address.Equals(IPAddress.Any) ? SeenAs ?? IPAddress.Any : own.Address;
        return PeerRank.Of(new IPEndPoint(address, own?.Port ?? 0), peer);
    }

    public void DialDue()
    {
        TimeSpan now = swarm.Now;
        int room = Math.Min(SwarmLimits.DialsPerTorrent, swarm.Limits.Connections - swarm.Peers.Count) - _dialing;
        if (now < DueAt || room <= 0)
        {
            return;
        }

        Candidate[] idle = [.. _candidates.Values.Where(IsWorthCalling)];
        IEnumerable<Candidate> best = idle
            .Where(candidate => candidate.DueAt <= now)
            .OrderBy(candidate => candidate.Source == PeerSource.Manual ? -1 : candidate.Failures)
            .ThenByDescending(candidate => RankOf(candidate.EndPoint))
            .Take(room);
        foreach (Candidate candidate in best)
        {
            if (!TryDial(candidate, holePunch: false))
            {
                break;
            }
        }

        DueAt = idle.Where(candidate => !candidate.IsDialing).Select(candidate => candidate.DueAt).DefaultIfEmpty(TimeSpan.MaxValue).Min();
    }

    public bool TryDial(Candidate candidate, bool holePunch)
    {
        if (_dialing >= 2 * SwarmLimits.DialsPerTorrent || !IsWorthCalling(candidate) || !swarm.Host.TryDial(candidate, holePunch))
        {
            return false;
        }

        _dialing++;
        return candidate.IsDialing = true;
    }

    public void EndDial(Candidate candidate)
    {
        _dialing--;
        candidate.IsDialing = false;
    }

    /// <summary>Plans the next call after one that came to nothing, or after a connection that carried payload.</summary>
    public void Rest(Candidate candidate, bool wasFruitful)
    {
        candidate.Failures = wasFruitful ? 0 : candidate.Failures + 1;
        if (candidate.Source == PeerSource.Manual)
        {
            Schedule(candidate, TimeSpan.FromSeconds(Math.Min(30, 0.5 * Math.Pow(2, candidate.Failures))));
        }
        else if (candidate.Failures < FailuresBeforeForgetting)
        {
            Schedule(candidate, TimeSpan.FromSeconds(2 * Math.Pow(3, candidate.Failures)));
        }
        else
        {
            Forget(candidate.EndPoint);
        }
    }

    private void Schedule(Candidate candidate, TimeSpan delay)
    {
        // The jitter keeps two peers that refused each other from colliding again.
        candidate.DueAt = swarm.Now + (delay * (0.75 + (swarm.Random.NextDouble() / 2)));
        DueAt = candidate.DueAt < DueAt ? candidate.DueAt : DueAt;
    }

    private bool IsWorthCalling(Candidate candidate) =>
        !candidate.IsBusy && !(candidate.IsSeed && swarm.IsUploadOnly) && !swarm.Bans.Contains(candidate.EndPoint);

    private bool TryMakeRoom(PeerSource source)
    {
        Candidate? worst = _candidates.Values
            .Where(candidate => !candidate.IsBusy && candidate.Source != PeerSource.Manual)
            .MaxBy(candidate => candidate.Failures + (candidate.Source == PeerSource.PeerExchange ? 0.5 : 0));
        bool isWorse = worst is not null && (worst.Failures > 0 || source != PeerSource.PeerExchange);
        return isWorse && _candidates.Remove(worst!.EndPoint);
    }
}
