using System.Net;
using System.Runtime.CompilerServices;
using System.Threading.Channels;
using Spate.Discovery.Krpc;
using Spate.Limits;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.Discovery.Dht;

/// <summary>
/// A client's node in the mainline DHT, over IPv4 and IPv6. The client uses it for its torrents unasked; this is for everything else.
/// A call that needs other nodes waits for the first to answer, and throws <see cref="IOException"/> if none does.
/// </summary>
public sealed class DhtNode
{
    private readonly DhtCore _core;

    internal DhtNode(DhtCore core) => _core = core;

    /// <summary>The node's socket, on which you can send and answer methods of your own. Only the client can close it.</summary>
    public KrpcSocket Krpc => _core.Socket;

    /// <summary>The node's id in the IPv4 network. It changes to fit the external address (BEP 42).</summary>
    public DhtId Id => Locked(() => _core.Overlays[0].Table.OwnId);

    /// <summary>Our address as most other nodes see it, once enough of them agree.</summary>
    public IPAddress? ExternalAddress => Locked(() => _core.Overlays[0].ExternalAddress ?? _core.Overlays[1].ExternalAddress);

    /// <summary>How many nodes in the routing tables answered when they were last asked.</summary>
    public int NodeCount => Locked(() => _core.NodeCount);

    /// <summary>The nodes that <see cref="NodeCount"/> counts.</summary>
    public IReadOnlyList<DhtContact> GetNodes() => Locked(() => _core.Overlays.SelectMany(overlay => overlay.Table.Good).ToArray());

    /// <summary>Pings a node, and takes it into the table if it answers and there is room.</summary>
    public void AddNode(IPEndPoint node)
    {
        ArgumentNullException.ThrowIfNull(node);
        lock (_core.Gate)
        {
            _core.OverlayOf(node.Unmapped()).Check(node.Unmapped());
        }
    }

    /// <summary>Gives a swarm's peers, each once and as soon as it is found, without joining the swarm.</summary>
    public async IAsyncEnumerable<IPEndPoint> FindPeersAsync(
        InfoHash hash, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        Channel<IPEndPoint> found = Channel.CreateUnbounded<IPEndPoint>();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        Task search = SearchAsync();
        try
        {
            await foreach (IPEndPoint peer in found.Reader.ReadAllAsync(CancellationToken.None).ConfigureAwait(false))
            {
                yield return peer;
            }

            await search.ConfigureAwait(false);
        }
        finally
        {
            await stop.CancelAsync().ConfigureAwait(false);
            await search.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        void Write(List<IPEndPoint> peers) => peers.ForEach(peer => found.Writer.TryWrite(peer));

        async Task SearchAsync()
        {
            try
            {
                await WalkAsync(done => _core.FindPeers(hash, Write, done), stop.Token).ConfigureAwait(false);
            }
            finally
            {
                found.Writer.Complete();
            }
        }
    }

    /// <summary>Lists this machine and a port in a swarm, for about half an hour, and returns how many nodes took note.</summary>
    public async Task<int> AnnounceAsync(InfoHash hash, int port, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(port);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(port, IPEndPoint.MaxPort);
        Search search = await WalkAsync(done => _core.FindPeers(hash, _ => { }, done), cancellationToken).ConfigureAwait(false);
        var swarm = new DhtId(hash.Span);
        return await StoreAsync(done => search.Announce(swarm, port, impliedPort: false, isSeed: false, done), cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>Gets the item at a target, or null if no node has it. Of a signed item, it gets the newest version.</summary>
    /// <param name="target">An item's <see cref="DhtItem.Target"/>.</param>
    /// <param name="cancellationToken">Gives up the search.</param>
    public Task<DhtItem?> GetAsync(DhtId target, CancellationToken cancellationToken = default) =>
        GetItemAsync(target, salt: default, cancellationToken);

    /// <summary>Gets the newest version of a signed item, or null if no node has it.</summary>
    /// <exception cref="InvalidOperationException">The client has no <see cref="DhtOptions.Verifier"/>.</exception>
    public Task<DhtItem?> GetSignedAsync(
        ReadOnlyMemory<byte> publicKey, ReadOnlyMemory<byte> salt = default, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(publicKey.Length, DhtItem.PublicKeyLength, nameof(publicKey));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(salt.Length, DhtItem.MaxSaltLength, nameof(salt));
        return _core.Verifier is null
            ? throw new InvalidOperationException("Signed items need an Ed25519 verifier in the client's DHT options.")
            : GetItemAsync(DhtItem.TargetOf(publicKey.Span, salt.Span), salt, cancellationToken);
    }

    /// <summary>Stores an item for about two hours, and returns how many nodes took it. Anyone may put it again to keep it alive.</summary>
    /// <param name="item">What to store.</param>
    /// <param name="expectedSequence">If given, a signed item replaces only the version with this sequence number.</param>
    /// <param name="cancellationToken">Gives up; some nodes may have the item by then.</param>
    /// <exception cref="KrpcException">No node took it, or another version stands in its way.</exception>
    public async Task<int> PutAsync(DhtItem item, long? expectedSequence = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(item);
        var held = new ItemCollector(item.Target, item.Salt, _core.Verifier);
        Search search = await WalkAsync(done => Search.ForItem(_core.Overlays, item.Target, held.Offer, done), cancellationToken)
            .ConfigureAwait(false);

        // Nodes that missed the newer version would take ours, and the put would seem to have worked.
        held.Best?.CheckReplacement(item, expectedSequence);
        return await StoreAsync(done => search.Put(item, expectedSequence, done), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Asks one node for a sample of the info hashes that it stores, and for its nodes near a target (BEP 51).</summary>
    /// <exception cref="KrpcException">The node answered with an error.</exception>
    /// <exception cref="TimeoutException">The node did not answer.</exception>
    public async Task<DhtSample> SampleAsync(IPEndPoint node, DhtId target, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(node);
        node = node.Unmapped();
        DhtReply reply = await RunAsync<DhtReply>(
            done => _core.OverlayOf(node).Ask(node, "sample_infohashes", target.As("target"), done), cancellationToken)
            .ConfigureAwait(false);
        return reply.Node is { } sender
            ? DhtSample.Read(reply, sender)
            : throw (reply.Error ?? (Exception)new TimeoutException($"{node} did not answer."));
    }

    /// <summary>Gives the info hashes in other nodes' queries, until the client is disposed. A slow reader loses the oldest.</summary>
    public async IAsyncEnumerable<DhtSighting> WatchAsync([EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        Channel<DhtSighting> sightings = Channel.CreateBounded<DhtSighting>(
            new BoundedChannelOptions(DhtLimits.SightingsBuffered) { FullMode = BoundedChannelFullMode.DropOldest });
        using CancellationTokenRegistration closing = Krpc.Closing.Register(() => sightings.Writer.TryComplete());
        _core.Responder.SwarmSeen += Write;
        using var subscription = new Subscription(() => _core.Responder.SwarmSeen -= Write);
        await foreach (DhtSighting sighting in sightings.Reader.ReadAllAsync(cancellationToken).ConfigureAwait(false))
        {
            yield return sighting;
        }

        void Write(DhtId swarm, IPEndPoint? peer) => sightings.Writer.TryWrite(new DhtSighting(new InfoHash(swarm.ToArray()), peer));
    }

    private static IOException NoAnswer() => new("No DHT node answered. Check the network, and that UDP is not blocked.");

    private async Task<DhtItem?> GetItemAsync(DhtId target, ReadOnlyMemory<byte> salt, CancellationToken cancellationToken)
    {
        var found = new ItemCollector(target, salt, _core.Verifier) { Best = Locked(() => _core.Responder.Items.Find(target)) };
        if (found.Best is not { IsSigned: false })
        {
            await WalkAsync(Start, cancellationToken).ConfigureAwait(false);
        }

        return found.Best;

        Search Start(Action<Search> done)
        {
            Search? search = null;
            return search = Search.ForItem(_core.Overlays, target, reply =>
            {
                // There is no better copy of an immutable item than the first.
                found.Offer(reply);
                if (found.Best is { IsSigned: false })
                {
                    search!.Abandon();
                    done(search);
                }
            }, done);
        }
    }

    private async Task<Search> WalkAsync(Func<Action<Search>, Search> start, CancellationToken cancellationToken)
    {
        await JoinAsync(cancellationToken).ConfigureAwait(false);
        Search? running = null;
        try
        {
            Search search = await RunAsync<Search>(done => running = start(done), cancellationToken).ConfigureAwait(false);
            return search.WasAnswered ? search : throw NoAnswer();
        }
        finally
        {
            lock (_core.Gate)
            {
                running?.Abandon();
            }
        }
    }

    private async Task<int> StoreAsync(Action<Action<StoreOutcome>> start, CancellationToken cancellationToken)
    {
        StoreOutcome outcome = await RunAsync(start, cancellationToken).ConfigureAwait(false);
        return outcome.Accepted > 0 ? outcome.Accepted
            : outcome.Refusals is [var refusal, ..] ? throw refusal
            : throw new IOException("No DHT node agreed to store it.");
    }

    private async Task JoinAsync(CancellationToken cancellationToken)
    {
        if (NodeCount == 0 && !await RunAsync<bool>(_core.WhenJoined, cancellationToken).ConfigureAwait(false))
        {
            throw NoAnswer();
        }
    }

    private Task<T> RunAsync<T>(Action<Action<T>> start, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        ObjectDisposedException.ThrowIf(Krpc.Closing.IsCancellationRequested, this);
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_core.Gate)
        {
            start(result => done.TrySetResult(result));
        }

        return Krpc.WaitAsync(done.Task, cancellationToken);
    }

    private T Locked<T>(Func<T> read)
    {
        lock (_core.Gate)
        {
            return read();
        }
    }
}
