using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using Spate.Limits;
using Spate.Swarm;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>One connection after its handshake: feeds what arrives to the swarm, a whole read at a time.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source holds no timer or handle.")]
internal sealed class PeerConnection : IPeerLink
{
    private const int LeastBuffer = 32 << 10;

    private readonly TorrentSession _session;
    private readonly Stream _stream;
    private readonly bool _isLocal;
    private readonly Peer _peer;
    private readonly PeerSender _sender;
    private readonly CancellationTokenSource _closed = new();
    private UserExtensions? _extensions;
    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(LeastBuffer);
    private int _filled;
    private int _shortReads;

    private PeerConnection(TorrentSession session, PeerChannel channel, Greeting greeting, Candidate? candidate)
    {
        (_session, _stream, _isLocal) = (session, channel.Stream, channel.RemoteEndPoint.Address.IsLocal());
        _peer = new Peer(this, new PeerIdentity(channel.RemoteEndPoint.Unmapped(), greeting.PeerId))
        {
            Transport = channel.Transport,
            IsEncrypted = channel.IsEncrypted,
            IsOutgoing = candidate is not null,
            Candidate = candidate,
            Features = greeting.Features,
            SpeaksV2 = greeting.SpeaksV2,
        };
        _sender = new PeerSender(session, _peer, _stream, _isLocal);
    }

    /// <summary>Runs a connection to its end, and then gives back its place in the client's quota.</summary>
    public static Task RunAsync(TorrentSession session, PeerChannel channel, Greeting greeting, Candidate? candidate) =>
        new PeerConnection(session, channel, greeting, candidate).RunAsync();

    public void Wake() => _sender.Wake();

    public void Close(string reason)
    {
        _sender.Wake();
        ThreadPool.UnsafeQueueUserWorkItem(_ =>
        {
            _session.Services.Log.PeerLeft(_peer.Identity, reason);
            _stream.Dispose();
            _ = _closed.CancelAsync();
        }, null);
    }

    public void OnExtensions(ExtensionHandshake extensions)
    {
        if (_session.Services.Options.Extensions.Count > 0)
        {
            (_extensions ??= new UserExtensions(_session, _peer, _closed.Token)).Start(extensions);
        }
    }

    public void Deliver(int extension, ReadOnlySpan<byte> body) => _extensions?.Deliver(extension, body);

    private async Task RunAsync()
    {
        string reason = "It hung up.";
        _session.Services.Log.PeerJoined(_peer.Identity, _peer.Transport);
        try
        {
            _ = _sender.RunAsync();
            lock (_session.Gate)
            {
                _session.Swarm.Join(_peer);
                _session.Lifecycle.Stir();
            }

            await ReceiveAsync().ConfigureAwait(false);
        }
        catch (Exception error)
        {
            reason = error.Message;
            if (!Handshaker.IsFromNetwork(error))
            {
                _session.Services.Log.ConnectionFaulted(error, _peer.Identity);
            }
        }

        ArrayPool<byte>.Shared.Return(_buffer);
        _session.Services.Connections.Release();
        lock (_session.Gate)
        {
            _peer.Close(reason);
            _session.Swarm.Leave(_peer);
            _extensions?.End();
        }
    }

    private async Task ReceiveAsync()
    {
        ClientServices services = _session.Services;
        for (int unbroken = 1; !_peer.IsClosed; unbroken++)
        {
            Throttle throttle = Throttle.Download(_session, _isLocal);
            ValueTask<int> read = _stream.ReadAsync(_buffer.AsMemory(_filled, Math.Min(_buffer.Length - _filled, throttle.Quantum)));
            unbroken = read.IsCompleted ? unbroken : 0;
            int count = await read.ConfigureAwait(false);
            if (count == 0)
            {
                return;
            }

            bool wasFull = (_filled += count) == _buffer.Length;
            bool broughtPayload = Handle();
            Resize(wasFull, count);
            if (throttle.Charge(count) is { Ticks: > 0 } wait)
            {
                await throttle.WaitAsync(wait, services.Clock, _closed.Token).ConfigureAwait(false);
            }

            if (broughtPayload && services.Memory.Backlog is { } relief)
            {
                await relief.WaitAsync(_closed.Token).ConfigureAwait(false);
            }
            else if (unbroken % 16 == 15)
            {
                // A peer that never leaves the socket empty must not keep a thread from all the others.
                await Task.Yield();
            }
        }
    }

    private bool Handle()
    {
        int consumed;
        long before = _peer.Download.Flow.Total;
        lock (_session.Gate)
        {
            _sender.Hold();
            try
            {
                consumed = _session.Swarm.Receive(_peer, _buffer.AsSpan(0, _filled));
            }
            finally
            {
                _sender.EndHold();
            }
        }

        _sender.RunIfHeld();
        _buffer.AsSpan(consumed.._filled).CopyTo(_buffer);
        _filled -= consumed;
        return _peer.Download.Flow.Total != before;
    }

    /// <summary>A fast peer earns a large buffer, and a long message needs one; a peer that has slowed gives it back.</summary>
    private void Resize(bool wasFull, int read)
    {
        _shortReads = read < _buffer.Length / 8 ? _shortReads + 1 : 0;
        int allowed = _session.Services.BatchSize;
        int size = _buffer.Length;
        if (_filled == size || (wasFull && size * 2 <= allowed))
        {
            size = Math.Min(size * 2, 2 * SwarmLimits.MessageLength);
        }
        else if (size > LeastBuffer && _filled < size / 4 && (_shortReads > 64 || size > allowed))
        {
            size /= 2;
        }

        if (size != _buffer.Length)
        {
            byte[] resized = ArrayPool<byte>.Shared.Rent(size);
            _buffer.AsSpan(0, _filled).CopyTo(resized);
            ArrayPool<byte>.Shared.Return(_buffer);
            (_buffer, _shortReads) = (resized, 0);
        }
    }
}
