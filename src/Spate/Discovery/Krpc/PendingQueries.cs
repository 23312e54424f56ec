using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using Spate.Limits;
using Spate.Transports;

namespace Spate.Discovery.Krpc;

/// <summary>Matches answers to queries. Each query ends once: with its answer, or with null.</summary>
internal sealed class PendingQueries(Agenda agenda, Random random)
{
    private readonly ConcurrentDictionary<int, Query> _queries = new();

    public int Count => _queries.Count;

    /// <summary>The new transaction id, or null if too many are open; the query then just times out.</summary>
    public int? Open(EndPoint node, TimeSpan timeout, Action<KrpcMessage?> done)
    {
        if (Count >= DhtLimits.QueriesInFlight)
        {
            agenda.Book(new Appointment(() => done(null)), timeout);
            return null;
        }

        int transaction = 0;
        var query = new Query(node is IPEndPoint address ? address.Unmapped() : node, done, new Appointment(() => End(transaction, null)));
        do
        {
            transaction = random.Next();
        }
        while (!_queries.TryAdd(transaction, query));

        agenda.Book(query.Expiry, timeout);
        return transaction;
    }

    public void Answer(KrpcMessage answer)
    {
        // A node that a proxy resolved has an address that we cannot know.
        if (answer.Transaction.Length == sizeof(int)
            && BinaryPrimitives.ReadInt32BigEndian(answer.Transaction.Span) is var transaction
            && _queries.TryGetValue(transaction, out Query? query)
            && (query.Node is DnsEndPoint || query.Node.Equals(answer.Sender)))
        {
            End(transaction, answer);
        }
    }

    public void End(int transaction, KrpcMessage? answer)
    {
        if (_queries.TryRemove(transaction, out Query? query))
        {
            agenda.Cancel(query.Expiry);
            query.Done(answer);
        }
    }

    public void Clear() => _queries.Clear();

    private sealed record Query(EndPoint Node, Action<KrpcMessage?> Done, Appointment Expiry);
}
