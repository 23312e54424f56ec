using System.Net;
using System.Net.Sockets;
using Spate.Bencode.Nodes;
using Spate.Discovery.Krpc;
using Spate.Limits;

namespace Spate.Discovery.Dht;

/// <summary>
/// Our place in the DHT of one address family (BEP 32). Every query goes through here, so that the table learns from each answer.
/// Like all of the DHT's policy it is used under the node's one lock, which it takes before it calls back.
/// </summary>
internal sealed class Overlay(AddressFamily family, DhtId id, KrpcSocket socket, Lock gate, Random random)
{
    private const int MostChecks = 16;

    private readonly AddressVote _vote = new();
    private readonly HashSet<IPEndPoint> _checking = [];

    /// <summary>The table has gained one of its first few nodes.</summary>
    public event Action? Grew;

    public event Action? IdChanged;

    public AddressFamily Family => family;

    public RoutingTable Table { get; } = new(id);

    /// <summary>Public routers, which show the way but are not to be burdened as neighbours.</summary>
    public HashSet<IPEndPoint> Signposts { get; } = [];

    public IPAddress? ExternalAddress => _vote.Winner;

    public void Ask(EndPoint node, string method, BencodeDictionary arguments, Action<DhtReply>? done = null)
    {
        arguments["id"] = Table.OwnId.ToArray();
        socket.Query(node, method, arguments.Encode(), DhtLimits.QueryTimeout, message =>
        {
            lock (gate)
            {
                var reply = new DhtReply(message);
                Learn(node, reply);
                done?.Invoke(reply);
            }
        });
    }

    /// <summary>Takes in a node that we have only heard of, if there is room and it answers a ping.</summary>
    public void Consider(DhtContact contact)
    {
        if (_checking.Count < MostChecks && Table.Wants(contact))
        {
            Check(contact.EndPoint);
        }
    }

    public void Check(IPEndPoint node)
    {
        if (_checking.Count < 8 * MostChecks && _checking.Add(node))
        {
            Ask(node, "ping", [], _ => _checking.Remove(node));
        }
    }

    public Appointment Later(Action action) => new(() =>
    {
        lock (gate)
        {
            action();
        }
    });

    public void Book(Appointment appointment, TimeSpan delay) => socket.Agenda.Book(appointment, delay);

    public void Cancel(Appointment appointment) => socket.Agenda.Cancel(appointment);

    private void Learn(EndPoint asked, DhtReply reply)
    {
        if (reply.Node is not { } node)
        {
            // An error proves that the node is alive.
            if (asked is IPEndPoint silent && reply.Error is null)
            {
                Table.Failed(silent);
            }

            return;
        }

        if (node.EndPoint.AddressFamily != family)
        {
            return;
        }

        int before = Table.GoodCount;
        if (!Signposts.Contains(node.EndPoint))
        {
            Table.Answered(node, socket.Agenda.Now);
        }

        if (reply.SeenAddress is { } seen && _vote.Cast(node.EndPoint, seen) && !SecureIds.Fits(Table.OwnId, _vote.Winner!))
        {
            Table.ChangeId(SecureIds.Draw(_vote.Winner!, random));
            IdChanged?.Invoke();
        }

        if (before < RoutingTable.K && Table.GoodCount > before)
        {
            Grew?.Invoke();
        }
    }
}
