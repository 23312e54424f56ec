using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using Spate.Metadata;
using Spate.Picking;
using Spate.Swarm;
using Spate.Transports;
using Spate.Transports.WebSeeds;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>Makes a web seed look like a peer that has everything and never chokes: each run of its requests is one HTTP range.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Close disposes the client.")]
internal sealed class WebSeedConnection : IPeerLink
{
    private readonly TorrentSession _session;
    private readonly WebSeed _seed;
    private readonly WebSeedClient _client;
    private readonly PieceLayout _layout;
    private readonly Peer _peer;
    private readonly bool _isLocal;
    private readonly CancellationTokenSource _closed = new();
    private bool _isAwake;

    private WebSeedConnection(TorrentSession session, WebSeed seed)
    {
        (_session, _seed, _layout) = (session, seed, session.State.Metainfo!.Layout);
        _client = new WebSeedClient(seed.Url, seed.Kind, session.State.Metainfo, seed.Network, session.Services.Time);
        _isLocal = System.Net.IPAddress.TryParse(seed.Url.DnsSafeHost, out System.Net.IPAddress? address)
            ? address.IsLocal()
            : seed.Url.IsLoopback;
        _peer = new Peer(this, seed.Identity)
        {
            Transport = PeerTransport.WebSeed,
            IsOutgoing = true,
            IsEncrypted = seed.Url.Scheme == Uri.UriSchemeHttps,
            Extensions = new ExtensionHandshake { RequestLimit = Limits.SwarmLimits.Requests },
            Download = { IsChoked = false, ClaimedAllEarly = true },
        };
    }

    /// <summary>Call under the gate.</summary>
    public static void Join(TorrentSession session, WebSeed seed) =>
        session.Swarm.Join(seed.Peer = new WebSeedConnection(session, seed)._peer);

    public void Wake()
    {
        if (!_isAwake)
        {
            _isAwake = true;
            _ = Task.Run(RunAsync);
        }
    }

    public void Close(string reason) => _session.Host.Later(() =>
    {
        _closed.Cancel();
        _client.Dispose();
        lock (_session.Gate)
        {
            _session.Swarm.Leave(_peer);
        }
    });

    public void OnExtensions(ExtensionHandshake extensions)
    {
    }

    public void Deliver(int extension, ReadOnlySpan<byte> body)
    {
    }

    private async Task RunAsync()
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(Block.Size);
        try
        {
            while (TakeRun() is { Count: > 0 } run)
            {
                await FetchAsync(run, buffer).ConfigureAwait(false);
            }
        }
        catch (Exception error)
        {
            Drop(error);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private long OffsetOf(Block block) => _layout.OffsetOf(block.Piece) + block.Offset;

    /// <summary>The oldest requests, as far as they follow one another.</summary>
    private List<Block> TakeRun()
    {
        lock (_session.Gate)
        {
            _peer.Outbox.Clear();
            RequestQueue requests = _peer.Supplier.Requests;
            List<Block> run = [];
            for (int i = 0;
                !_peer.IsClosed && i < requests.Count && (i == 0 || OffsetOf(requests[i].Block) == OffsetOf(run[^1]) + run[^1].Length);
                i++)
            {
                run.Add(requests[i].Block);
            }

            _isAwake = run.Count > 0;
            return run;
        }
    }

    private async Task FetchAsync(List<Block> run, byte[] buffer)
    {
        CancellationToken closed = _closed.Token;
        using Stream stream = await _client.OpenAsync(OffsetOf(run[0]), run.Sum(block => (long)block.Length), closed).ConfigureAwait(false);
        for (int i = 0; i < run.Count; i++)
        {
            await stream.ReadExactlyAsync(buffer.AsMemory(0, run[i].Length), closed).ConfigureAwait(false);
            bool isNextWanted;
            lock (_session.Gate)
            {
                closed = _peer.IsClosed ? throw new OperationCanceledException() : closed;
                _seed.Failures = 0;
                _session.Swarm.ReceiveBlock(_peer, run[i], buffer.AsSpan(0, run[i].Length), _session.State.Now);
                _session.State.Downloader?.Refill(_peer);
                isNextWanted = i + 1 < run.Count && _peer.Supplier.Requests.IndexOf(run[i + 1]) >= 0;
            }

            Throttle throttle = Throttle.Download(_session, _isLocal);
            if (throttle.Charge(run[i].Length) is { Ticks: > 0 } wait)
            {
                await throttle.WaitAsync(wait, _session.Services.Clock, closed).ConfigureAwait(false);
            }

            await (_session.Services.Memory.Backlog?.WaitAsync(closed) ?? Task.CompletedTask).ConfigureAwait(false);
            if (!isNextWanted)
            {
                return;
            }
        }
    }

    private void Drop(Exception error)
    {
        lock (_session.Gate)
        {
            if (_peer.IsClosed)
            {
                return;
            }

            var refusal = error as WebSeedException;
            TimeSpan rest = refusal?.RetryAfter ?? TimeSpan.FromSeconds(Math.Min(600, Math.Pow(3, _seed.Failures)));
            bool isFinal = refusal?.IsPermanent == true;
            (_seed.Failures, _seed.DueAt) = (_seed.Failures + 1, isFinal ? TimeSpan.MaxValue : _session.State.Now + rest);
            _session.Signals.Raise(new WarningEvent($"{(isFinal ? "Dropped" : "Resting")} {_seed.Identity}: {error.Message}"));
            _peer.Close(error.Message);
        }
    }
}
