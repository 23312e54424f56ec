using Spate.Limits;
using Spate.Picking;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>
/// Keeps each peer's request queue as deep as its pace calls for, and takes requests back when they are no longer wanted.
/// </summary>
internal sealed class Requester(SwarmState swarm, PieceBoard board, Assembler assembler)
{
    private const int UnstatedRequestLimit = 250;
    private const int LeastWebSeedDepth = 64;
    private static readonly TimeSpan Lingering = TimeSpan.FromSeconds(30);

    private TimeSpan _streamingUntil;

    public Picker Picker { get; } = new(board, swarm.Settings.MemoryBudget / 2);

    /// <summary>Blocks have come free that any peer might take.</summary>
    public bool HasReleased { get; private set; }

    public void FillAll()
    {
        TimeSpan now = swarm.Now;
        HasReleased = false;
        ElectLeader(now);
        if (swarm.Peers.Find(peer => peer.Supplier == Picker.Leader) is { } leader)
        {
            Fill(leader, now);
        }

        foreach (Peer peer in swarm.Peers)
        {
            Fill(peer, now);
        }
    }

    public void Fill(Peer peer, TimeSpan now)
    {
        if (swarm.IsStorageHeld)
        {
            return;
        }

        PeerDownload download = peer.Download;
        RequestQueue requests = peer.Supplier.Requests;
        int depth = DepthOf(peer, now);
        int before = requests.Count;

        // Topping up in batches saves packets; for a web seed each batch is one HTTP request.
        if (peer.IsClosed || download.IsResting || !download.IsInterested || before > (peer.Identity.IsWebSeed ? 0 : depth * 3 / 4))
        {
            return;
        }

        if (download.IsChoked)
        {
            Picker.PickAmong(download.AllowedFast, peer.Supplier, depth, now);
        }
        else
        {
            Picker.IsSequential = swarm.IsSequential;
            Picker.Pick(peer.Supplier, depth, now);
        }

        for (int i = before; i < requests.Count; i++)
        {
            Block block = requests[i].Block;
            if (peer.SpeaksV2 && board.Readers.Await(block.Piece))
            {
                HashExchange.RequestLeaves(swarm.Metainfo!, peer, assembler.Get(block.Piece));
            }

            peer.Send.Write(MessageType.Request, block);
        }
    }

    /// <summary>Says that we are interested as soon as we are, and that we are not only after a while, as a seek may come.</summary>
    public void ReviewInterest(Peer peer, TimeSpan now)
    {
        PeerDownload download = peer.Download;
        Bitfield offered = peer.Supplier.Pieces;
        if (peer.Supplier.Requests.Count > 0
            || offered.NextShared(board.Inventory.Needed, 0) >= 0
            || (board.Readers.All.Count > 0 && !offered.IsSubsetOf(board.Inventory.Have)))
        {
            ShowInterest(peer, now);
        }
        else if (download.IsInterested && now - download.WantedAt >= Lingering)
        {
            download.IsInterested = false;
            peer.Send.Write(MessageType.NotInterested);
        }
    }

    public static void ShowInterest(Peer peer, TimeSpan now)
    {
        peer.Download.WantedAt = now;
        if (!peer.Download.IsInterested)
        {
            peer.Download.IsInterested = true;
            peer.Send.Write(MessageType.Interested);
        }
    }

    public void Withdraw(Peer peer, int request, bool tell)
    {
        Block block = board.Withdraw(peer.Supplier, request, swarm.Now);
        HasReleased |= board.Open[block.Piece]!.Lacks(block);
        if (tell)
        {
            peer.Send.Write(MessageType.Cancel, block);
        }
    }

    public void Cancel(Peer peer, Func<Block, bool> which)
    {
        RequestQueue requests = peer.Supplier.Requests;
        for (int i = 0; i < requests.Count; i++)
        {
            if (which(requests[i].Block))
            {
                Withdraw(peer, i--, tell: true);
            }
        }
    }

    /// <summary>Leaves all that a peer was asked for to the others.</summary>
    public void Abandon(Peer peer, bool tell)
    {
        while (peer.Supplier.Requests.Count > 0)
        {
            Withdraw(peer, 0, tell);
        }

        board.Disown(peer.Supplier);
        Picker.Leader = Picker.Leader == peer.Supplier ? null : Picker.Leader;
    }

    public void ExpireRequests(Peer peer, TimeSpan now)
    {
        Supplier supplier = peer.Supplier;
        if (supplier.SilenceAt(now) > SwarmLimits.Request)
        {
            peer.Download.IsSnubbed = peer.Download.IsResting = true;
            Abandon(peer, tell: true);
            supplier.Pace.WaitedInVain = TimeSpan.Zero; // its next request gets the full time
        }

        // Some peers drop a request without a word, and go on serving the later ones.
        while (supplier.Requests.Count > 0 && now - supplier.Requests[0].SentAt > SwarmLimits.Request + (4 * supplier.Pace.Latency))
        {
            Withdraw(peer, 0, tell: true);
        }
    }

    /// <summary>
    /// An exclusive piece cannot be asked of two peers at once, so a slow one must give it up before a reader can be helped.
    /// </summary>
    public void RelieveIfSlow(Peer peer, TimeSpan now)
    {
        if (board.Readers.All.Count > 0 && Picker.IsSlow(peer.Supplier, now))
        {
            Cancel(peer, block => board.Open[block.Piece]!.IsExclusive && Picker.IsForLeader(block.Piece));
        }
    }

    private void ElectLeader(TimeSpan now)
    {
        (Picker.Leader, double best) = (null, 0);
        foreach (Peer peer in swarm.Peers)
        {
            if (peer is { IsClosed: false, Download: { IsChoked: false, IsSnubbed: false, IsResting: false } }
                && peer.Supplier.SpeedAt(now) > best)
            {
                (Picker.Leader, best) = (peer.Supplier, peer.Supplier.SpeedAt(now));
            }
        }
    }

    private int DepthOf(Peer peer, TimeSpan now)
    {
        // A player closes one reader and opens the next, so queues stay short for a while after the last has gone.
        _streamingUntil = board.Readers.All.Count > 0 ? now + Lingering : _streamingUntil;
        Pace pace = peer.Supplier.Pace;
        int wanted = peer switch
        {
            { Download.IsSnubbed: true } => 1,
            { Identity.IsWebSeed: true } => Math.Max(LeastWebSeedDepth, pace.BulkDepth),
            _ when now < _streamingUntil => pace.StreamingDepth(board.Inventory.Layout.PieceLength),
            _ => pace.BulkDepth,
        };
        return Math.Min(wanted, Math.Min(SwarmLimits.Requests, peer.Extensions.RequestLimit ?? UnstatedRequestLimit));
    }
}
