using System.Net;
using Spate.Transports;
using Spate.WebRtc.Dtls;
using Spate.WebRtc.Ice;

namespace Spate.WebRtc.Sessions;

internal delegate void PortOutput(ReadOnlySpan<byte> datagram, SocketAddress receiver);

/// <summary>
/// One connection from offer to close. It drives the protocols under one lock and from one timer, and holds a thread only
/// during the DTLS handshake.
/// </summary>
internal sealed class PeerConnection : IDisposable
{
    private readonly Lock _lock = new();
    private readonly TaskCompletionSource<PeerChannel?> _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource<string> _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Signal _readable = new();
    private readonly Signal _writable = new();
    private readonly HandshakeInbox _inbox = new();
    private readonly DtlsIdentity _identity;
    private readonly bool _isOfferer;
    private readonly PortOutput _send;
    private readonly IceAgent _ice;
    private readonly Alarm _alarm;
    private SessionDescription? _remote;
    private (IPEndPoint EndPoint, SocketAddress Address)? _path;
    private SecureChannel? _channel;
    private TimeSpan _giveUpAt = WebRtcLimits.OfferLifetime;
    private bool _isLeaving;

    public PeerConnection(DtlsIdentity identity, bool isOfferer, Func<IPAddress, bool> allows, PortOutput send, TimeProvider time)
    {
        _identity = identity;
        _isOfferer = isOfferer;
        _send = send;
        _ice = new IceAgent(Credentials, allows, (datagram, receiver) => send(datagram, receiver.Serialize()));
        _alarm = new Alarm(time, Ring);
        _alarm.SetNoLaterThan(_giveUpAt);
    }

    public IceCredentials Credentials { get; } = IceCredentials.Create();

    /// <summary>The open channel, or null if the connection closed first.</summary>
    public Task<PeerChannel?> Opened => _opened.Task;

    /// <summary>Why the connection ended.</summary>
    public Task<string> Closed => _closed.Task;

    private bool IsClosed => _closed.Task.IsCompleted;

    // An answerer takes the client's part if it may; an offerer only if the answer leaves it no choice.
    private bool IsDtlsClient => _isOfferer ? _remote?.Setup == DtlsSetup.Passive : _remote?.Setup != DtlsSetup.Active;

    /// <summary>Our offer or, after <see cref="Start"/>, our answer.</summary>
    public SessionDescription Describe(IReadOnlyList<Candidate> candidates)
    {
        DtlsSetup setup = _isOfferer ? DtlsSetup.Either : IsDtlsClient ? DtlsSetup.Active : DtlsSetup.Passive;
        return new SessionDescription(Credentials, _identity.Fingerprint, setup, candidates) { MediaId = _remote?.MediaId ?? "0" };
    }

    public void Start(SessionDescription remote)
    {
        lock (_lock)
        {
            _remote = remote;
            _giveUpAt = _alarm.Now + WebRtcLimits.ConnectTimeout;
            _ice.Start(remote.Credentials, remote.Candidates, controlling: _isOfferer || remote.IsLite);
            Advance();
        }
    }

    /// <summary>Returns whether the message is from our peer.</summary>
    public bool Receive(StunMessage message, IPEndPoint sender)
    {
        lock (_lock)
        {
            if (IsClosed || !_ice.Receive(message, sender, _alarm.Now))
            {
                return false;
            }

            Advance();
            return true;
        }
    }

    public void Receive(ReadOnlySpan<byte> records)
    {
        lock (_lock)
        {
            if (_channel is null)
            {
                _inbox.Add(records);
            }
            else if (!IsClosed)
            {
                _channel.Receive(records, _alarm.Now);
                Advance();
            }
        }
    }

    /// <summary>Reads what has arrived; none means the end. If there is nothing yet, it returns what to wait for.</summary>
    public Task? TryRead(Span<byte> buffer, out int count)
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_isLeaving, typeof(DataChannelStream));
            count = _channel!.Data.Read(buffer);
            Advance();
            return count > 0 || _channel.Data.Unread > 0 || IsClosed ? null : _readable.Next;
        }
    }

    /// <summary>Queues what there is room for. If that is not all, it returns what to wait for.</summary>
    public Task? TryWrite(ReadOnlySpan<byte> bytes, out int count)
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_isLeaving, typeof(DataChannelStream));
            count = IsClosed ? throw new IOException($"The connection has ended: {Closed.Result}.") : _channel!.Data.Write(bytes);
            Task? room = count < bytes.Length ? _writable.Next : null;
            Advance();
            return room;
        }
    }

    /// <summary>Ends reads and writes now, and the connection once what was written has arrived.</summary>
    public void Leave()
    {
        lock (_lock)
        {
            _isLeaving = true;
            _giveUpAt = Moments.Min(_giveUpAt, _alarm.Now + WebRtcLimits.Linger);
            _readable.Raise();
            _writable.Raise();
            Advance();
        }
    }

    public void Dispose() => Close("we closed it");

    private void Ring()
    {
        lock (_lock)
        {
            _alarm.Reset();
            Advance();
        }
    }

    /// <summary>Sends what is due, wakes who can go on, and sets the timer. Every event ends with this.</summary>
    private void Advance()
    {
        if (IsClosed)
        {
            return;
        }

        TimeSpan now = _alarm.Now;
        _ice.Tick(now);
        FollowPath();
        if (_channel is not null)
        {
            _channel.Data.Association.Transmit(now);
            Wake(_channel.Data);
        }

        if (ReasonToEnd(now) is { } reason)
        {
            Close(reason);
            return;
        }

        TimeSpan protocols = Moments.Min(_ice.NextCheck, _channel?.Data.Association.Deadline ?? Moments.Never);
        _alarm.SetNoLaterThan(Moments.Min(protocols, Moments.Min(_giveUpAt, _ice.ConsentEnds)));
    }

    private string? ReasonToEnd(TimeSpan now) => this switch
    {
        _ when _isLeaving && (now >= _giveUpAt || _channel!.Data.Association.Sender.IsDrained) => "we closed it",
        _ when _channel is { HasEnded: true } => "the peer closed it",
        _ when now >= _ice.ConsentEnds => "the peer fell silent",
        _ when now >= _giveUpAt => _path is null ? "no path to the peer was found" : "the peer did not finish connecting",
        _ => null,
    };

    private void FollowPath()
    {
        if (_ice.Selected is not { } selected || ReferenceEquals(selected, _path?.EndPoint))
        {
            return;
        }

        bool isFirst = _path is null;
        _path = (selected, selected.Serialize());
        if (isFirst)
        {
            new Thread(Handshake) { IsBackground = true, Name = "DTLS handshake" }.UnsafeStart();
        }
    }

    private void Wake(Sctp.DataChannel data)
    {
        if (data.IsOpen && !_opened.Task.IsCompleted)
        {
            _giveUpAt = Moments.Never;
            _opened.SetResult(
                new PeerChannel(new DataChannelStream(this), _path!.Value.EndPoint, PeerTransport.WebRtc) { IsEncrypted = true });
        }

        if (data.IsWorthReading)
        {
            _readable.Raise();
        }

        if (data.Association.Sender.HasRoom)
        {
            _writable.Raise();
        }
    }

    private void Handshake()
    {
        try
        {
            DtlsKeys keys = DtlsHandshake.Run(_identity, _remote!.Fingerprint, IsDtlsClient, _inbox, SendFromHandshake);
            lock (_lock)
            {
                if (!IsClosed)
                {
                    _channel = new SecureChannel(keys, _remote, opens: _isOfferer, Send);
                    Array.ForEach(_inbox.Close(), early => Receive(early));
                    Advance();
                }
            }
        }
        catch (Exception error)
        {
            // Whatever a peer makes the library throw must end this connection, and not the process.
            Close($"the DTLS handshake failed: {error.Message}");
        }
    }

    private void SendFromHandshake(ReadOnlySpan<byte> datagram)
    {
        lock (_lock)
        {
            Send(datagram);
        }
    }

    private void Send(ReadOnlySpan<byte> datagram) => _send(datagram, _path!.Value.Address);

    private void Close(string reason)
    {
        lock (_lock)
        {
            if (IsClosed)
            {
                return;
            }

            _channel?.Dispose();
            _alarm.Dispose();
            _inbox.Close();
            _closed.SetResult(reason);
            _opened.TrySetResult(null);
            _readable.Raise();
            _writable.Raise();
        }
    }
}
