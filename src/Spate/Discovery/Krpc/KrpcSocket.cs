using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Spate.Bencode.Nodes;
using Spate.Limits;
using Spate.Transports;
using Spate.Transports.Udp;

namespace Spate.Discovery.Krpc;

/// <summary>
/// Queries and answers in bencode over UDP (BEP 5), for the DHT's methods or your own.
/// Every member may be used from any thread.
/// </summary>
public sealed class KrpcSocket : IDisposable
{
    private readonly ConcurrentDictionary<string, Action<KrpcMessage>> _handlers = new();
    private readonly CancellationTokenSource _closing = new();
    private readonly ReplyLimiter _limiter = new();
    private readonly IDatagramSocket _socket;
    private readonly PendingQueries _pending;
    private readonly IDisposable _subscription;
    private readonly IDisposable? _owned;

    internal KrpcSocket(IDatagramSocket socket, TimeProvider time, Random random, IDisposable? owned = null)
    {
        _socket = socket;
        _owned = owned;
        Agenda = new Agenda(time);
        _pending = new PendingQueries(Agenda, random);
        _subscription = socket.Subscribe(Receive);
    }

    /// <summary>The UDP port.</summary>
    public int Port => _socket.Port;

    /// <summary>How many queries are waiting for an answer.</summary>
    internal int QueriesInFlight => _pending.Count;

    /// <summary>Whether it ignores all queries, and says so in its own (BEP 43).</summary>
    public bool IsReadOnly { get; set; }

    internal bool BelongsToClient { get; init; }

    internal Agenda Agenda { get; }

    internal CancellationToken Closing => _closing.Token;

    /// <summary>Takes the queries for methods that have no handler.</summary>
    internal Action<KrpcMessage>? Fallback { get; set; }

    /// <summary>Opens a socket of its own. To share a client's port, bound interface and proxy, use its DHT node's socket.</summary>
    /// <param name="local">The address and port to listen on; port 0 for any.</param>
    /// <param name="timeProvider">The clock for timeouts; the system's if null.</param>
    /// <exception cref="IOException">The address cannot be used.</exception>
    public static KrpcSocket Bind(IPEndPoint local, TimeProvider? timeProvider = null)
    {
        ArgumentNullException.ThrowIfNull(local);
        Socket? socket = null;
        try
        {
            socket = new Socket(local.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            socket.Bind(local);
        }
        catch (SocketException error)
        {
            socket?.Dispose();
            throw new IOException($"Cannot listen on {local}: {error.Message}.", error);
        }

        var datagrams = new SharedDatagramSocket(_ => true, NullLogger.Instance)
        {
            Port = ((IPEndPoint)socket.LocalEndPoint!).Port,
            Link = new SocketLink([socket]),
        };
        DatagramReceiver.Prepare(socket);
        _ = DatagramReceiver.RunAsync(socket, datagrams.Deliver, datagrams.EndBurst);
        return new KrpcSocket(datagrams, timeProvider ?? TimeProvider.System, new SecureRandom(), socket);
    }

    /// <summary>Sends a query once, and waits for the response.</summary>
    /// <param name="node">Whom to ask.</param>
    /// <param name="method">The method's name.</param>
    /// <param name="arguments">The method's arguments. DHT nodes expect an <c>id</c> among them.</param>
    /// <param name="timeout">How long to wait; four seconds if null.</param>
    /// <param name="cancellationToken">Gives up the query.</param>
    /// <exception cref="KrpcException">The node answered with an error.</exception>
    /// <exception cref="TimeoutException">The node did not answer.</exception>
    public async Task<KrpcMessage> QueryAsync(
        IPEndPoint node,
        string method,
        BencodeDictionary arguments,
        TimeSpan? timeout = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(node);
        ArgumentException.ThrowIfNullOrEmpty(method);
        byte[] body = KrpcEnvelope.EncodeBody(arguments, method, nameof(arguments));
        TimeSpan limit = timeout ?? DhtLimits.QueryTimeout;
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(limit, TimeSpan.Zero, nameof(timeout));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(limit, TimeSpan.FromDays(1), nameof(timeout));
        ObjectDisposedException.ThrowIf(_closing.IsCancellationRequested, this);
        cancellationToken.ThrowIfCancellationRequested();

        var done = new TaskCompletionSource<KrpcMessage?>(TaskCreationOptions.RunContinuationsAsynchronously);
        int? transaction = Query(node, method, body, limit, message => done.TrySetResult(message));
        try
        {
            KrpcMessage answer = await WaitAsync(done.Task, cancellationToken).ConfigureAwait(false)
                ?? throw new TimeoutException($"{node} did not answer.");
            return answer.ToError() is { } error ? throw error : answer;
        }
        finally
        {
            if (transaction is { } open)
            {
                _pending.End(open, null);
            }
        }
    }

    /// <summary>
    /// Hands each query for a method to <paramref name="handler"/>, until the result is disposed. It runs on the thread that reads the
    /// socket, so it should be quick; it may answer later. If it throws, the asker gets an error.
    /// </summary>
    /// <exception cref="InvalidOperationException">The method has a handler already.</exception>
    public IDisposable Handle(string method, Action<KrpcMessage> handler)
    {
        ArgumentNullException.ThrowIfNull(handler);
        return _handlers.TryAdd(method, handler)
            ? new Subscription(() => _handlers.TryRemove(method, out _))
            : throw new InvalidOperationException($"The method '{method}' has a handler already.");
    }

    /// <summary>Answers a query.</summary>
    public void Respond(KrpcMessage query, BencodeDictionary values)
    {
        ArgumentNullException.ThrowIfNull(query);
        byte[] body = KrpcEnvelope.EncodeBody(values, "", nameof(values));
        Span<byte> packet = stackalloc byte[DhtLimits.MessageBytes];
        Reply(packet[..KrpcEnvelope.WriteResponse(packet, query, body)], query.Sender);
    }

    /// <summary>Answers a query with an error.</summary>
    public void RespondWithError(KrpcMessage query, KrpcError code, string message)
    {
        ArgumentNullException.ThrowIfNull(query);
        Span<byte> packet = stackalloc byte[DhtLimits.MessageBytes];
        Reply(packet[..KrpcEnvelope.WriteError(packet, query, code, message)], query.Sender);
    }

    /// <summary>Stops listening. Queries in flight fail with <see cref="ObjectDisposedException"/>.</summary>
    public void Dispose()
    {
        if (!BelongsToClient)
        {
            Close();
        }
    }

    internal void Close()
    {
        _subscription.Dispose();
        _owned?.Dispose();
        Agenda.Dispose();
        _pending.Clear();
        _closing.Cancel();
    }

    /// <summary>Sends a query, and later calls back once with the response, the error, or null for silence.</summary>
    internal int? Query(EndPoint node, string method, ReadOnlySpan<byte> arguments, TimeSpan timeout, Action<KrpcMessage?> done)
    {
        int? opened = _pending.Open(node, timeout, done);
        if (opened is { } transaction)
        {
            Span<byte> packet = stackalloc byte[DhtLimits.MessageBytes];
            _socket.Send(packet[..KrpcEnvelope.WriteQuery(packet, transaction, method, arguments, IsReadOnly)], node);
        }

        return opened;
    }

    /// <summary>Waits for something that only this socket's answers can bring about.</summary>
    internal async Task<T> WaitAsync<T>(Task<T> task, CancellationToken cancellationToken)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, Closing);
        await ((Task)task).WaitAsync(either.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellationToken.ThrowIfCancellationRequested();
        ObjectDisposedException.ThrowIf(!task.IsCompleted, this);
        return await task.ConfigureAwait(false);
    }

    private void Reply(ReadOnlySpan<byte> packet, IPEndPoint receiver)
    {
        _limiter.Sent(receiver, packet.Length, Agenda.Now);
        _socket.Send(packet, receiver);
    }

    private bool Receive(ReadOnlySpan<byte> datagram, IPEndPoint sender)
    {
        if (!datagram.StartsWith("d"u8))
        {
            return false;
        }

        KrpcMessage? message = KrpcMessage.TryRead(datagram, sender.Unmapped());
        if (message is { Kind: not KrpcKind.Query })
        {
            _pending.Answer(message);
        }
        else if (message is not null && !IsReadOnly && _limiter.Admit(message.Sender, Agenda.Now))
        {
            Dispatch(message);
        }

        return true;
    }

    private void Dispatch(KrpcMessage query)
    {
        if (((query.Method is { } method ? _handlers.GetValueOrDefault(method) : null) ?? Fallback) is not { } handler)
        {
            RespondWithError(query, KrpcError.MethodUnknown, "method unknown");
            return;
        }

        try
        {
            handler(query);
        }
        catch (KrpcException refusal)
        {
            RespondWithError(query, refusal.Code, refusal.Message);
        }
        catch
        {
            // The shared socket logs it and carries on.
            RespondWithError(query, KrpcError.Server, "server error");
            throw;
        }
    }
}
