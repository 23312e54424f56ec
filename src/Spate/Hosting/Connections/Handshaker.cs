using System.Net.Sockets;
using Spate.Limits;
using Spate.Metadata;
using Spate.Swarm;
using Spate.Transports;
using Spate.Transports.Routing;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>What the two handshakes on a connection have settled.</summary>
internal sealed record Greeting(string PeerId, PeerFeatures Features, bool SpeaksV2);

/// <summary>The opening words on a connection.</summary>
internal static class Handshaker
{
    /// <summary>Connects, and runs the connection to its end. The caller has taken a place in the client's quota.</summary>
    public static async Task DialAsync(TorrentSession session, Candidate candidate, bool holePunch, CancellationToken cancellationToken)
    {
        ClientServices services = session.Services;
        PeerChannel? channel = null;
        Greeting greeting;
        try
        {
            greeting = await Deadline.RunAsync(GreetAsync, candidate.EndPoint, SwarmLimits.Dial, services.Time, cancellationToken)
                .ConfigureAwait(false);
        }
        catch (Exception error)
        {
            services.Log.HandshakeFailed(candidate.EndPoint, error.Message);
            channel?.Stream.Dispose();
            services.Connections.Release();
            lock (session.Gate)
            {
                candidate.ShunsTcp = (channel?.Transport ?? (error as EncryptionFailedException)?.Transport) == PeerTransport.Tcp;
                session.Swarm.DialFailed(candidate);
            }

            return;
        }

        await PeerConnection.RunAsync(session, channel!, greeting, candidate).ConfigureAwait(false);

        async Task<Greeting> GreetAsync(CancellationToken token)
        {
            DialOrder order = holePunch ? DialOrder.UtpOnly : candidate.ShunsTcp ? DialOrder.UtpFirst : DialOrder.TcpFirst;
            channel = await services.Gateway.ConnectAsync(candidate.EndPoint, candidate.Swarm, order, token).ConfigureAwait(false);
            return await SpeakFirstAsync(session, channel.Stream, candidate.Swarm, token).ConfigureAwait(false);
        }
    }

    public static bool IsFromNetwork(Exception error) =>
        error is IOException or SocketException or ObjectDisposedException or OperationCanceledException;

    public static async Task<Greeting> SpeakFirstAsync(
        TorrentSession session, Stream stream, InfoHash swarm, CancellationToken cancellationToken)
    {
        await WriteAsync(session, stream, swarm, cancellationToken).ConfigureAwait(false);
        (PeerFeatures theirs, InfoHash answered) = await ReadHeadAsync(stream, cancellationToken).ConfigureAwait(false);

        // A peer of a hybrid torrent may answer with its other hash.
        return session.State.Hashes.Swarms.Contains(answered)
            ? await ReadIdAsync(session, stream, answered, theirs, cancellationToken).ConfigureAwait(false)
            : throw new ProtocolException("It answered for another torrent.");
    }

    public static async Task<Greeting> AnswerAsync(
        TorrentSession session, Stream stream, InfoHash swarm, PeerFeatures theirs, CancellationToken cancellationToken)
    {
        // BEP 52: the caller's bit only offers v2. Answering with the v2 hash is what takes the offer up.
        swarm = theirs.HasFlag(PeerFeatures.V2) ? session.State.Hashes.V2?.Truncate() ?? swarm : swarm;
        await WriteAsync(session, stream, swarm, cancellationToken).ConfigureAwait(false);
        return await ReadIdAsync(session, stream, swarm, theirs, cancellationToken).ConfigureAwait(false);
    }

    public static async Task<(PeerFeatures Features, InfoHash Swarm)> ReadHeadAsync(Stream stream, CancellationToken cancellationToken)
    {
        byte[] head = new byte[Handshake.HeadLength];
        await stream.ReadExactlyAsync(head, cancellationToken).ConfigureAwait(false);
        return (Handshake.ReadHead(head, out ReadOnlySpan<byte> hash), new InfoHash(hash));
    }

    private static async Task WriteAsync(TorrentSession session, Stream stream, InfoHash swarm, CancellationToken cancellationToken)
    {
        PeerFeatures ours = Announcements.FeaturesOf(session.State);
        await stream.WriteAsync(Handshake.Write(ours, swarm.Span, session.Services.PeerId.Span), cancellationToken).ConfigureAwait(false);
    }

    private static async Task<Greeting> ReadIdAsync(
        TorrentSession session, Stream stream, InfoHash swarm, PeerFeatures theirs, CancellationToken cancellationToken)
    {
        byte[] id = new byte[Handshake.IdLength];
        await stream.ReadExactlyAsync(id, cancellationToken).ConfigureAwait(false);
        return new Greeting(Convert.ToHexString(id), theirs, SpeaksV2: swarm == session.State.Hashes.V2?.Truncate());
    }
}
