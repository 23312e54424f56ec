using System.Net;
using Spate.Discovery;
using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Swarm;
using Spate.Transports;

namespace Spate.Hosting;

/// <summary>
/// How a torrent comes by its peers' addresses: from its user, its trackers and the client's finders, through its filters.
/// </summary>
internal sealed class TorrentPresence : ISwarmPresence
{
    private const int EnoughPeers = 20;

    private readonly TorrentSession _session;
    private readonly Lock _switching = new();
    private readonly List<Func<IPAddress, bool>> _filters = [];
    private readonly HashSet<IPAddress> _vouchedFor = [];
    private IDisposable[] _memberships = [];
    private InfoHashes? _announcedAs;
    private InfoHashes? _findableAs;

    public TorrentPresence(TorrentSession session)
    {
        _session = session;
        Trackers = session.Services.Discovery.Trackers.For(this);
    }

    public TrackerAnnouncer Trackers { get; }

    /// <summary>Completes when the trackers have been told of the last stop.</summary>
    public Task Farewell { get; private set; } = Task.CompletedTask;

    public InfoHashes Hashes => _session.State.Hashes;

    public TransferTotals Totals => new(_session.State.Uploaded.Total, _session.State.Received.Total, Left);

    public bool WantsPeers => !_session.State.IsUploadOnly && _session.State.Peers.Count < EnoughPeers;

    /// <summary>Never zero before the last piece, as that would make us a seed in the tracker's eyes.</summary>
    private long Left => _session.Content switch
    {
        null => Wire.Block.Size,
        { Inventory.Have.IsFull: true } => 0,
        { } content => Math.Max(1, content.Metainfo.Length - content.Inventory.VerifiedBytes),
    };

    /// <summary>Joins or leaves the trackers and finders, as the torrent's state calls for. Not under the gate.</summary>
    public void Reconcile()
    {
        lock (_switching)
        {
            // While a check runs, what is left is not known; a torrent that is announced by then stays so.
            bool isOn = _session.Swarm.IsRunning && (_announcedAs is not null || _session.Content is null or { IsChecked: true });
            InfoHashes? announceAs = isOn ? Hashes : null;
            if (announceAs != _announcedAs)
            {
                SwitchTrackers(isOn);
                _announcedAs = announceAs;
            }

            InfoHashes? findableAs = _session.State.Metainfo?.IsPrivate == true ? null : announceAs;
            if (findableAs != _findableAs)
            {
                Array.ForEach(_memberships, membership => membership.Dispose());
                _memberships = findableAs is null ? [] : [.. _session.Services.Discovery.Finders.Select(finder => finder.Join(this))];
                _findableAs = findableAs;
            }
        }
    }

    public void NoteCompletion() => _session.Host.Later(Trackers.Completed);

    /// <summary>A torrent that several parties have added obeys the filters of all.</summary>
    public void Restrict(Func<IPAddress, bool>? filter)
    {
        lock (_session.Gate)
        {
            if (filter is not null && !_filters.Contains(filter))
            {
                _filters.Add(filter);
            }
        }
    }

    /// <summary>Call under the gate.</summary>
    public bool Allows(IPAddress address) =>
        _session.Services.Gateway.Network.Allows(address)
        && (_filters.Count == 0 || _vouchedFor.Contains(address) || _filters.TrueForAll(allows => allows(address)));

    public void AddPeers(IReadOnlyList<IPEndPoint> peers, InfoHash swarm, PeerSource source)
    {
        lock (_session.Gate)
        {
            if (source is PeerSource.Tracker or PeerSource.Manual || _session.State.Metainfo?.IsPrivate != true)
            {
                foreach (IPEndPoint peer in peers)
                {
                    _session.Swarm.Addresses.Add(peer.Unmapped(), swarm, source);
                }

                _session.Swarm.Dial();
            }
        }
    }

    /// <summary>Adds a peer that a party names, if that party's own way to the network allows it.</summary>
    public void AddPeer(EndPoint peer, INetwork network)
    {
        switch (peer)
        {
            case IPEndPoint address when network.Allows(address.Address):
                lock (_session.Gate)
                {
                    _vouchedFor.Add(address.Address.Unmapped());
                    AddPeers([address], Hashes.Primary, PeerSource.Manual);
                }

                break;
            case IPEndPoint:
                Warn($"The peer {peer} is at an address that is not allowed.");
                break;
            case DnsEndPoint named:
                _ = AddNamedPeerAsync(named, network);
                break;
            default:
                throw new ArgumentException($"A peer is an {nameof(IPEndPoint)} or a {nameof(DnsEndPoint)}.", nameof(peer));
        }
    }

    public void Drop(Func<IPEndPoint, bool> which)
    {
        lock (_session.Gate)
        {
            foreach (Peer peer in _session.State.Peers.Where(peer => which(peer.EndPoint)))
            {
                _session.Swarm.Addresses.Forget(peer.Candidate?.EndPoint ?? peer.EndPoint);
                peer.Close("The user dropped it.");
            }

            _session.Swarm.Addresses.Forget(candidate => which(candidate.EndPoint));
        }
    }

    public void Block(IPAddress address)
    {
        lock (_session.Gate)
        {
            _session.State.Bans.Add(address.Unmapped());
            Drop(peer => peer.Address.Equals(address.Unmapped()));
        }
    }

    public void RetryPeers()
    {
        lock (_session.Gate)
        {
            _session.Swarm.Addresses.Refresh();
        }
    }

    public void Warn(string message)
    {
        lock (_session.Gate)
        {
            _session.Signals.Raise(new WarningEvent(message));
        }
    }

    private void SwitchTrackers(bool isOn)
    {
        if (!isOn)
        {
            Farewell = Trackers.StopAsync();
        }
        else if (_announcedAs is null)
        {
            Trackers.Start();
        }
        else
        {
            Trackers.Reannounce();
        }
    }

    private async Task AddNamedPeerAsync(DnsEndPoint peer, INetwork network)
    {
        try
        {
            CancellationToken closed = _session.Lifecycle.Closed;
            IPEndPoint[] found = [.. (await network.ResolveAsync(peer.Host, peer.Port, closed).ConfigureAwait(false)).OfType<IPEndPoint>()];
            Array.ForEach(found, address => AddPeer(address, network));
            if (found.Length == 0)
            {
                Warn($"Behind a proxy, the peer {peer.Host} must be given by its address.");
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
        {
            Warn($"The peer {peer.Host} cannot be found: {error.Message}");
        }
    }
}
