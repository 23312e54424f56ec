using Spate.Discovery;
using Spate.Limits;
using Spate.Metadata;
using Spate.Picking;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>Every event that a torrent's swarm handles. It does no I/O and never waits; its host calls it under one lock.</summary>
internal sealed class TorrentSwarm
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(60);

    private readonly Admission _admission;
    private readonly Appetite _appetite;
    private bool _isSuspended;
    private TimeSpan _reviewAt;
    private TimeSpan _keepAliveAt;

    public TorrentSwarm(SwarmState state)
    {
        State = state;
        Addresses = new AddressBook(state);
        Choker = new Choker(state);
        Metadata = new MetadataExchange(state);
        Exchange = new PeerExchange(state, Addresses);
        HolePuncher = new HolePuncher(state, Addresses);
        _admission = new Admission(state, Addresses);
        _appetite = new Appetite(state, Addresses, _admission);
    }

    public SwarmState State { get; }

    public AddressBook Addresses { get; }

    public Choker Choker { get; }

    public MetadataExchange Metadata { get; }

    public PeerExchange Exchange { get; }

    public HolePuncher HolePuncher { get; }

    public LayerFetcher? Layers { get; private set; }

    public bool IsRunning { get; private set; }

    private bool IsOpen => IsRunning && !_isSuspended;

    public void Start()
    {
        IsRunning = true;
        Addresses.Refresh();
        Dial();
    }

    public void Stop(string reason)
    {
        IsRunning = false;
        DropAll(reason);
    }

    public void Dial()
    {
        if (IsOpen)
        {
            Addresses.DialDue();
        }
    }

    public void Learn(Metainfo torrent)
    {
        State.Metainfo = torrent;
        Layers = torrent.PieceHashes.MissingLayers().Any() ? new LayerFetcher(State, torrent) : null;
        if (torrent.IsPrivate)
        {
            Addresses.Forget(candidate => IsPublicFind(candidate.Source));
        }

        foreach (Peer peer in State.Peers)
        {
            if (torrent.IsPrivate && peer is { IsOutgoing: true, Candidate: { } found } && IsPublicFind(found.Source))
            {
                peer.Close("The torrent is private.");
            }

            Layers?.RequireV2(peer);
            Announcements.Extensions(State, peer);
        }

        AdvanceMetadata();
    }

    /// <summary>Starts trading, now that it is known what is on disk.</summary>
    public void Begin(Inventory inventory, ReadWindows readers, IPieceSink sink)
    {
        (State.Inventory, State.Sink) = (inventory, sink);
        State.Downloader = inventory.Have.IsFull || State.Settings.IsReadOnly ? null : new Downloader(State, inventory, readers, sink);
        foreach (Peer peer in State.Peers)
        {
            PieceClaims.Settle(peer, inventory.Have.Length);
            State.Downloader?.Add(peer);
            if (!Announcements.TryCatchUp(peer, inventory.Have))
            {
                peer.Close("It must be told afresh what we have.");
            }
        }

        ReviewAppetite();
        State.Downloader?.Refill(null);
    }

    /// <summary>Keeps all peers away until <see cref="End"/>, so that the pieces on their way to storage can arrive.</summary>
    public void Suspend()
    {
        _isSuspended = true;
        DropAll("The torrent's data is in doubt.");
    }

    /// <summary>Undoes <see cref="Begin"/>, after <see cref="Suspend"/>.</summary>
    public void End()
    {
        State.Downloader?.ReleaseAll();
        (State.Downloader, State.Inventory, State.Sink, State.IsUploadOnly, _isSuspended) = (null, null, null, false, false);
        Addresses.Refresh();
    }

    public void Join(Peer peer)
    {
        string? refusal = IsOpen ? _admission.Refusal(peer) : "The torrent has stopped.";
        if (peer.Candidate is { } candidate)
        {
            Addresses.EndDial(candidate);
            if (refusal is null)
            {
                candidate.Peer = peer;
            }
            else
            {
                Addresses.Rest(candidate, wasFruitful: false);
            }
        }

        if (refusal is not null)
        {
            peer.Close(refusal);
            return;
        }

        peer.JoinedAt = peer.HeardAt = peer.UsefulAt = peer.Upload.ChangedAt = State.Now;
        State.Peers.Add(peer);
        Announcements.Greet(State, peer);
        if (State.Inventory is { } inventory)
        {
            PieceClaims.Settle(peer, inventory.Have.Length);
            State.Downloader?.Add(peer);
            State.Downloader?.Refill(peer);
        }

        State.Host.Raise(new PeerJoinedEvent(peer.EndPoint));
        if (peer.IsOutgoing)
        {
            Layers?.RequireV2(peer);
        }

        AdvanceMetadata();
        Dial();
    }

    public void DialFailed(Candidate candidate)
    {
        Addresses.EndDial(candidate);
        Addresses.Rest(candidate, wasFruitful: false);
        HolePuncher.OnUnreachable(candidate);
        Dial();
    }

    public void Leave(Peer peer)
    {
        peer.Close("It left.");
        if (!State.Peers.Remove(peer))
        {
            return;
        }

        if (peer.Candidate is { } candidate && candidate.Peer == peer)
        {
            (candidate.Peer, candidate.IsSeed) = (null, peer.Download.HasAll || peer.Upload.IsUploadOnly);
            Addresses.Rest(candidate, wasFruitful: peer.Download.Flow.Total + peer.Upload.Flow.Total > 0);
        }

        State.Downloader?.Remove(peer);
        State.Downloader?.Refill(null);
        Choker.OnLeft(peer);
        Metadata.OnLeft(peer);
        Layers?.OnLeft(peer);
        Exchange.OnLeft(peer);
        AdvanceMetadata();
        Dial();
    }

    /// <summary>Handles the whole messages at the start of <paramref name="bytes"/>, and returns their length.</summary>
    public int Receive(Peer peer, ReadOnlySpan<byte> bytes)
    {
        TimeSpan now = peer.HeardAt = State.Now;
        var reader = new MessageReader(bytes);
        try
        {
            while (!peer.IsClosed && reader.TryRead(out Message message))
            {
                Dispatcher.Dispatch(this, peer, message, now);
                CloseIfClogged(peer);
            }
        }
        catch (ProtocolException error)
        {
            peer.Close(error.Message);
        }

        _admission.CloseIfRedundant(peer);
        State.Downloader?.Refill(peer);
        return reader.Consumed;
    }

    public void ReceiveBlock(Peer peer, Block block, ReadOnlySpan<byte> data, TimeSpan now)
    {
        peer.Download.Flow.Add(block.Length, now);
        State.Received.Add(block.Length, now);
        if (State.Downloader?.OnBlock(peer, block, data, now) != true)
        {
            State.WastedBytes += block.Length;
        }
    }

    public void Settle(PieceAssembly piece)
    {
        State.Downloader!.Settle(piece);
        if (State.Inventory!.Have.IsFull && State.Settings.CacheSize is null)
        {
            State.Downloader = null;
            ReviewAppetite();
        }
    }

    /// <summary>Call when what is selected or read has changed.</summary>
    public void ReviewAppetite() => _appetite.Review();

    public void AdvanceMetadata()
    {
        Metadata.Advance();
        Layers?.Advance();
        if (Layers is { IsComplete: true } || (Layers is { IsHopeless: true } && State.Settings.IsMetadataOnly))
        {
            Layers = null;
            State.Host.OnLayersEnded();
        }
    }

    /// <summary>Call a few times a second while there are peers or addresses due, and now and then otherwise.</summary>
    public void Tick()
    {
        TimeSpan now = State.Now;
        if (IsOpen && now >= _reviewAt)
        {
            _reviewAt = now + Second;
            Review(now);
        }

        State.Downloader?.Refill(null);
        Dial();
    }

    private static bool IsPublicFind(PeerSource source) => source is PeerSource.Dht or PeerSource.PeerExchange or PeerSource.LocalDiscovery;

    private static void CloseIfClogged(Peer peer)
    {
        if (peer.Outbox.Length > SwarmLimits.UnsentBytes)
        {
            peer.Close("It does not read what it is sent.");
        }
    }

    private void DropAll(string reason)
    {
        State.Peers.ForEach(peer => peer.Close(reason));
        while (State.Peers.Count > 0)
        {
            Leave(State.Peers[^1]);
        }
    }

    private void Review(TimeSpan now)
    {
        _admission.Tick(now);
        State.Downloader?.Tick(now);
        Choker.Tick(now);
        Exchange.Tick(now);
        AdvanceMetadata();
        _appetite.Review();
        bool keepAlive = now >= _keepAliveAt;
        _keepAliveAt = keepAlive ? now + KeepAlive : _keepAliveAt;
        foreach (Peer peer in State.Peers)
        {
            CloseIfClogged(peer);
            if (peer.Outbox.Length > 0)
            {
                peer.Link.Wake();
            }
            else if (keepAlive && now - peer.JoinedAt > Second)
            {
                peer.Send.KeepAlive();
            }
        }
    }
}
