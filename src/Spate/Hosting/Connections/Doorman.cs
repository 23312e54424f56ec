using Spate.Limits;
using Spate.Metadata;
using Spate.Transports;
using Spate.Transports.Routing;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>Takes the connections that come to a client to the torrents that they are for.</summary>
internal sealed class Doorman(ClientServices services) : IDisposable
{
    private readonly CancellationTokenSource _closed = new();
    private int _waiting;

    public void Admit(PeerChannel channel) => Admit(channel, null);

    /// <summary>A plug-in knows which swarm its connection is for, and there both sides speak at once.</summary>
    public void Admit(PeerChannel channel, InfoHash? swarm) => _ = Task.Run(() => AdmitAsync(channel, swarm));

    public void Dispose() => _closed.Cancel();

    private async Task AdmitAsync(PeerChannel channel, InfoHash? swarm)
    {
        TorrentSession session;
        Greeting greeting;
        try
        {
            (session, greeting) = Interlocked.Increment(ref _waiting) <= SwarmLimits.IncomingHandshakes
                ? await Deadline.RunAsync(
                    token => GreetAsync(channel, swarm, token), channel.RemoteEndPoint, SwarmLimits.Handshake, services.Time, _closed.Token)
                    .ConfigureAwait(false)
                : throw new IOException("Too many handshakes are under way.");
            if (!services.Connections.TryTake(session.State.Peers.Count))
            {
                throw new IOException("The client has enough peers.");
            }
        }
        catch (Exception error)
        {
            services.Log.HandshakeFailed(channel.RemoteEndPoint, error.Message);
            await channel.Stream.DisposeAsync().ConfigureAwait(false);
            return;
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
        }

        await PeerConnection.RunAsync(session, channel, greeting, candidate: null).ConfigureAwait(false);
    }

    private async Task<(TorrentSession, Greeting)> GreetAsync(PeerChannel channel, InfoHash? swarm, CancellationToken cancellationToken)
    {
        if (swarm is { } known)
        {
            TorrentSession expected = Find(known, channel);
            return (expected, await Handshaker.SpeakFirstAsync(expected, channel.Stream, known, cancellationToken).ConfigureAwait(false));
        }

        (PeerFeatures features, InfoHash named) = await Handshaker.ReadHeadAsync(channel.Stream, cancellationToken).ConfigureAwait(false);
        TorrentSession session = Find(named, channel);
        return (session, await Handshaker.AnswerAsync(session, channel.Stream, named, features, cancellationToken).ConfigureAwait(false));
    }

    private TorrentSession Find(InfoHash swarm, PeerChannel channel)
    {
        TorrentSession session = services.Torrents.Find(swarm) ?? throw new IOException("It asked for a torrent that is not here.");
        lock (session.Gate)
        {
            bool isWelcome = session.Presence.Allows(channel.RemoteEndPoint.Address)
                && !session.State.Bans.Contains(channel.RemoteEndPoint);
            return session.Swarm.IsRunning && isWelcome ? session : throw new IOException("The torrent is stopped, or closed to it.");
        }
    }
}
