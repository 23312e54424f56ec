using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using Spate.Transports;

namespace Spate.Discovery.Trackers;

internal enum UdpTrackerAction
{
    Connect = 0,
    Announce = 1,
    Scrape = 2,
    Error = 3,
}

/// <summary>What follows the action and transaction id in a reply, and who sent it.</summary>
internal sealed record UdpTrackerReply(UdpTrackerAction Action, byte[] Body, IPEndPoint Sender);

/// <summary>Requests and replies of BEP 15, for all trackers and torrents: connection ids, matching and resending.</summary>
internal sealed class UdpTrackerSocket : IDisposable
{
    private const long ProtocolId = 0x41727101980;
    private const int RequestHeaderSize = 16;
    private const int ReplyHeaderSize = 8;
    private const int Attempts = 3;

    // BEP 15 begins at 15 s, which is a long time to keep a user waiting for one lost packet.
    private static readonly TimeSpan FirstResend = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ConnectionLifetime = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<int, (EndPoint Tracker, TaskCompletionSource<UdpTrackerReply> Reply)> _pending = new();
    private readonly ConcurrentDictionary<EndPoint, (long Id, long Received)> _connections = new();
    private readonly IDatagramSocket _socket;
    private readonly TimeProvider _time;
    private readonly Random _random;
    private readonly IDisposable _subscription;
    private long _lastSweep;

    public UdpTrackerSocket(IDatagramSocket socket, TimeProvider time, Random random)
    {
        _socket = socket;
        _time = time;
        _random = random;
        _lastSweep = time.GetTimestamp();
        _subscription = socket.Subscribe(Receive);
    }

    public async Task<UdpTrackerReply> RequestAsync(EndPoint tracker, UdpTrackerAction action, byte[] body, CancellationToken token)
    {
        if (!_connections.TryGetValue(tracker, out (long Id, long Received) connection) || IsOld(connection.Received))
        {
            UdpTrackerReply reply = await ExchangeAsync(tracker, ProtocolId, UdpTrackerAction.Connect, [], token).ConfigureAwait(false);
            if (reply.Body.Length < sizeof(long))
            {
                throw new TrackerException("its reply is cut short");
            }

            ForgetOldConnections();
            _connections[tracker] = connection = (BinaryPrimitives.ReadInt64BigEndian(reply.Body), _time.GetTimestamp());
        }

        try
        {
            return await ExchangeAsync(tracker, connection.Id, action, body, token).ConfigureAwait(false);
        }
        catch (TrackerException)
        {
            // The tracker may have restarted, or our address changed.
            _connections.TryRemove(tracker, out _);
            throw;
        }
    }

    public void Dispose() => _subscription.Dispose();

    private async Task<UdpTrackerReply> ExchangeAsync(
        EndPoint tracker, long connectionId, UdpTrackerAction action, byte[] body, CancellationToken cancellationToken)
    {
        var answer = new TaskCompletionSource<UdpTrackerReply>(TaskCreationOptions.RunContinuationsAsynchronously);
        int transaction;
        do
        {
            transaction = _random.Next();
        }
        while (!_pending.TryAdd(transaction, (tracker, answer)));

        byte[] packet = new byte[RequestHeaderSize + body.Length];
        BinaryPrimitives.WriteInt64BigEndian(packet, connectionId);
        BinaryPrimitives.WriteInt32BigEndian(packet.AsSpan(8), (int)action);
        BinaryPrimitives.WriteInt32BigEndian(packet.AsSpan(12), transaction);
        body.CopyTo(packet, RequestHeaderSize);
        try
        {
            for (int attempt = 0; attempt < Attempts && !answer.Task.IsCompleted; attempt++)
            {
                Task patience = answer.Task.WaitAsync(FirstResend * (1 << attempt), _time, cancellationToken);
                _socket.Send(packet, tracker);
                await patience.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                cancellationToken.ThrowIfCancellationRequested();
            }
        }
        finally
        {
            _pending.TryRemove(transaction, out _);
        }

        UdpTrackerReply reply = answer.Task.IsCompleted
            ? await answer.Task.ConfigureAwait(false)
            : throw new TrackerException("it did not answer");
        if (reply.Action == UdpTrackerAction.Error)
        {
            throw new TrackerException(RemoteText.Clean(reply.Body)) { IsRefusal = true };
        }

        return reply.Action == action ? reply : throw new TrackerException("its reply does not fit the request");
    }

    private bool Receive(ReadOnlySpan<byte> datagram, IPEndPoint sender)
    {
        if (datagram.Length < ReplyHeaderSize
            || BinaryPrimitives.ReadUInt32BigEndian(datagram) > (uint)UdpTrackerAction.Error
            || !_pending.TryGetValue(BinaryPrimitives.ReadInt32BigEndian(datagram[4..]), out var request))
        {
            return false;
        }

        // A tracker that a proxy resolved has an address that we cannot know.
        sender = sender.Unmapped();
        if (request.Tracker is not IPEndPoint expected || expected.Unmapped().Equals(sender))
        {
            request.Reply.TrySetResult(new UdpTrackerReply((UdpTrackerAction)datagram[3], datagram[ReplyHeaderSize..].ToArray(), sender));
        }

        return true;
    }

    private bool IsOld(long timestamp) => _time.GetElapsedTime(timestamp) >= ConnectionLifetime;

    private void ForgetOldConnections()
    {
        if (!IsOld(Volatile.Read(ref _lastSweep)))
        {
            return;
        }

        Volatile.Write(ref _lastSweep, _time.GetTimestamp());
        foreach (var connection in _connections.Where(connection => IsOld(connection.Value.Received)))
        {
            _connections.TryRemove(connection);
        }
    }
}
