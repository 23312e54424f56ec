using System.Net.WebSockets;
using Spate.Discovery.Trackers;
using Spate.Metadata;
using Spate.Transports;

namespace Spate.WebRtc.Trackers;

/// <summary>One open WebSocket to a tracker. It pairs replies with requests, and passes on the offers and answers of peers.</summary>
internal sealed class TrackerLine
{
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(25);

    private readonly Lock _lock = new();
    private readonly List<(InfoHash? Swarm, TaskCompletionSource<TrackerMessage?> Reply)> _waiting = [];
    private readonly Action<TrackerLine, TrackerMessage> _signalled;
    private bool _hasEnded;

    private TrackerLine(WebSocket socket, Action<TrackerLine, TrackerMessage> signalled, TimeProvider time)
    {
        _signalled = signalled;
        Socket = new MessageSocket(socket, time);
        Ended = RunAsync(socket);
    }

    public MessageSocket Socket { get; }

    public Task Ended { get; }

    /// <exception cref="TrackerException">The tracker cannot be reached.</exception>
    public static async Task<TrackerLine> OpenAsync(
        Uri url, INetwork network, Action<TrackerLine, TrackerMessage> signalled, TimeProvider time, CancellationToken cancellationToken)
    {
        var socket = new ClientWebSocket { Options = { KeepAliveInterval = PingInterval, KeepAliveTimeout = WebRtcLimits.TrackerTimeout } };
        using var timeout = new CancellationTokenSource(WebRtcLimits.TrackerTimeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, cancellationToken);
        try
        {
            await socket.ConnectAsync(url, network.Http, either.Token).ConfigureAwait(false);
            return new TrackerLine(socket, signalled, time);
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException or ObjectDisposedException)
        {
            socket.Dispose();
            Exception cause = error.InnerException?.InnerException ?? error.InnerException ?? error;
            throw new TrackerException(either.IsCancellationRequested ? "it did not answer" : cause.Message, error);
        }
    }

    /// <summary>Sends an announce or a scrape, and waits for its reply.</summary>
    /// <exception cref="TrackerException">The tracker refused or hung up.</exception>
    public async Task<TrackerMessage> AskAsync(TrackerMessage request, CancellationToken cancellationToken)
    {
        var reply = new TaskCompletionSource<TrackerMessage?>(TaskCreationOptions.RunContinuationsAsynchronously);
        (InfoHash?, TaskCompletionSource<TrackerMessage?>) waiter = (SubjectOf(request), reply);
        lock (_lock)
        {
            _waiting.Add(waiter);
            if (_hasEnded)
            {
                reply.SetResult(null);
            }
        }

        try
        {
            await Socket.SendAsync(request, cancellationToken).ConfigureAwait(false);
            return await reply.Task.WaitAsync(cancellationToken).ConfigureAwait(false) switch
            {
                null => throw new TrackerException("it closed the connection"),
                { Failure: { } reason } => throw new TrackerException(reason) { IsRefusal = true },
                var answer => answer,
            };
        }
        finally
        {
            lock (_lock)
            {
                _waiting.Remove(waiter);
            }
        }
    }

    private static InfoHash? SubjectOf(TrackerMessage message) => message.Action == TrackerMessage.Scrape ? null : message.Swarm;

    private async Task RunAsync(WebSocket socket)
    {
        using (socket)
        {
            await Socket.RunAsync(Receive, CancellationToken.None).ConfigureAwait(false);
        }

        lock (_lock)
        {
            _hasEnded = true;
            _waiting.ForEach(waiter => waiter.Reply.TrySetResult(null));
        }
    }

    private void Receive(TrackerMessage? message)
    {
        if (message is { Offer: not null } or { Answer: not null })
        {
            _signalled(this, message);
        }
        else if (message is not null)
        {
            // A request that the tracker could not read is refused with no word of which it was. It answers in order.
            bool isAnonymous = message is { Failure: not null, Action: null, Hashes: null };
            InfoHash? subject = SubjectOf(message);
            lock (_lock)
            {
                _waiting.Find(waiter => !waiter.Reply.Task.IsCompleted && (isAnonymous || waiter.Swarm == subject))
                    .Reply?.SetResult(message);
            }
        }
    }
}
