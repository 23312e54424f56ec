using System.Buffers;
using System.Threading.Tasks.Sources;
using Spate.Metadata;
using Spate.Swarm;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>
/// Writes a peer's waiting messages and the blocks that it has asked for, many in one write. Its flags are guarded by the gate.
/// </summary>
internal sealed class PeerSender(TorrentSession session, Peer peer, Stream stream, bool isLocal) : IValueTaskSource, IThreadPoolWorkItem
{
    private ManualResetValueTaskSourceCore<bool> _signal;
    private bool _isAwake;
    private bool _isHeld;
    private bool _wasWokenWhileHeld;
    private bool _isThrottled;

    public void Wake()
    {
        if (!_isAwake)
        {
            _isAwake = true;
            _wasWokenWhileHeld |= _isHeld;
            if (!_isHeld)
            {
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }
        }
    }

    /// <summary>The answers to what is being received are sent by the receiving thread, which saves waking another.</summary>
    public void Hold() => _isHeld = true;

    public void EndHold()
    {
        _isHeld = false;
        if (_wasWokenWhileHeld && peer.IsClosed)
        {
            _wasWokenWhileHeld = false;
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
    }

    /// <summary>Call outside the gate, from the thread that held.</summary>
    public void RunIfHeld()
    {
        if (_wasWokenWhileHeld)
        {
            _wasWokenWhileHeld = false;
            Execute();
        }
    }

    public void Execute() => _signal.SetResult(true);

    public async Task RunAsync()
    {
        try
        {
            while (true)
            {
                await new ValueTask(this, _signal.Version).ConfigureAwait(false);
                _signal.Reset();
                for (int batch = 0; TryTakeBatch(out byte[] buffer, out int control, out int length); batch++)
                {
                    await SendAsync(buffer, control, length).ConfigureAwait(false);
                    if (batch % 16 == 0 && peer.Upload.Requests.Count > 0)
                    {
                        await Task.Yield(); // lets the receiving side, and other peers, have the thread
                    }
                }
            }
        }
        catch (Exception error)
        {
            lock (session.Gate)
            {
                peer.Upload.Reading.Clear();
                peer.Close(error.Message);
            }
        }
    }

    void IValueTaskSource.GetResult(short token) => _signal.GetResult(token);

    ValueTaskSourceStatus IValueTaskSource.GetStatus(short token) => _signal.GetStatus(token);

    void IValueTaskSource.OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        _signal.OnCompleted(continuation, state, token, flags);

    private bool TryTakeBatch(out byte[] buffer, out int control, out int length)
    {
        lock (session.Gate)
        {
            ObjectDisposedException.ThrowIf(peer.IsClosed, stream);
            int payload = _isThrottled || peer.Upload.Requests.Count == 0 ? 0 : Uploader.Take(session.State, peer, PayloadSize());
            control = peer.Outbox.Length;
            length = control + payload + (peer.Upload.Reading.Count * MessageWriter.PieceHeaderLength);
            buffer = ArrayPool<byte>.Shared.Rent(length);
            peer.Outbox.Written.CopyTo(buffer);
            peer.Outbox.Clear();
            return _isAwake = length > 0;
        }
    }

    /// <summary>A slow peer gets small batches, so that they neither tie up memory nor hold up our other messages.</summary>
    private int PayloadSize()
    {
        long eighthOfASecond = peer.Upload.Flow.SpeedAt(session.State.Now) / 8;
        int roomForHeaders = Block.Size / 2;
        return (int)Math.Min(
            eighthOfASecond, Math.Min(session.Services.BatchSize - roomForHeaders, Throttle.Upload(session, isLocal).Quantum));
    }

    [System.Runtime.CompilerServices.AsyncMethodBuilder(typeof(System.Runtime.CompilerServices.PoolingAsyncValueTaskMethodBuilder))]
    private async ValueTask SendAsync(byte[] buffer, int control, int length)
    {
        try
        {
            if (length > control)
            {
                await ReadBlocksAsync(buffer.AsMemory(control..length)).ConfigureAwait(false);
                TimeSpan wait = Throttle.Upload(session, isLocal).Charge(length - control);
                lock (session.Gate)
                {
                    peer.Upload.Reading.Clear();
                    _isThrottled = wait > TimeSpan.Zero;
                }

                _ = wait > TimeSpan.Zero ? UnthrottleAsync(wait) : null;
            }

            await stream.WriteAsync(buffer.AsMemory(0, length)).ConfigureAwait(false);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>
    /// Reads each run of neighbouring blocks at once into the end of its space, and slides the blocks apart for their headers.
    /// </summary>
    private async ValueTask ReadBlocksAsync(Memory<byte> space)
    {
        TorrentContent content = session.Content!;
        PieceLayout layout = content.Metainfo.Layout;
        List<Block> blocks = peer.Upload.Reading;
        for (int first = 0, end; first < blocks.Count; first = end)
        {
            long offset = layout.OffsetOf(blocks[first].Piece) + blocks[first].Offset;
            int bytes = 0;
            for (end = first; end < blocks.Count && layout.OffsetOf(blocks[end].Piece) + blocks[end].Offset == offset + bytes; end++)
            {
                bytes += blocks[end].Length;
            }

            Memory<byte> run = space.Slice((end - first) * MessageWriter.PieceHeaderLength, bytes);
            await content.ReadAsync(offset, run, CancellationToken.None).ConfigureAwait(false);
            for (int i = first; i < end; i++)
            {
                run[..blocks[i].Length].CopyTo(space[MessageWriter.PieceHeaderLength..]);
                MessageWriter.WritePieceHeader(space.Span, blocks[i]);
                run = run[blocks[i].Length..];
                space = space[(MessageWriter.PieceHeaderLength + blocks[i].Length)..];
            }
        }
    }

    private async Task UnthrottleAsync(TimeSpan wait)
    {
        await Throttle.Upload(session, isLocal).WaitAsync(wait, session.Services.Clock, CancellationToken.None).ConfigureAwait(false);
        lock (session.Gate)
        {
            _isThrottled = false;
            Wake();
        }
    }
}
