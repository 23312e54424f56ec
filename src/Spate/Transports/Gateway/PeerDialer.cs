using System.Net;
using Spate.Limits;
using Spate.Metadata;
using Spate.Transports.Encryption;
using Spate.Transports.Routing;
using Spate.Transports.Utp;

namespace Spate.Transports;

/// <summary>Connects to peers: chooses between TCP and uTP, and between encrypted and plain.</summary>
internal sealed class PeerDialer(
    Func<IPEndPoint, CancellationToken, Task<Stream>> connectTcp, UtpSocket? utp, EncryptionMode mode, TimeProvider time)
{
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(250);

    /// <exception cref="IOException">The peer cannot be reached in any way that is allowed.</exception>
    public async Task<PeerChannel> ConnectAsync(
        IPEndPoint peer, InfoHash torrent, TransportProtocols transports, DialOrder order, CancellationToken cancellationToken)
    {
        transports &= order == DialOrder.UtpOnly ? TransportProtocols.Utp : TransportProtocols.Both;
        PeerChannel channel = await OpenAsync(peer, transports, order, cancellationToken).ConfigureAwait(false);
        if (mode == EncryptionMode.Off)
        {
            return channel;
        }

        try
        {
            return await EncryptAsync(channel, torrent, cancellationToken).ConfigureAwait(false);
        }
        catch (IOException) when (mode == EncryptionMode.Prefer)
        {
            // A peer that cannot encrypt hangs up at the first bytes, so this costs one more connection and no wait.
            TransportProtocols working = channel.Transport == PeerTransport.Tcp ? TransportProtocols.Tcp : TransportProtocols.Utp;
            return await OpenAsync(peer, working, order, cancellationToken).ConfigureAwait(false);
        }
        catch (IOException error)
        {
            throw new EncryptionFailedException(channel.Transport, error);
        }
    }

    private async Task<PeerChannel> EncryptAsync(PeerChannel channel, InfoHash torrent, CancellationToken cancellationToken)
    {
        try
        {
            return await Deadline.RunAsync(
                token => EncryptedHandshake.InitiateAsync(channel, torrent, mode, token),
                channel.RemoteEndPoint,
                mode == EncryptionMode.Prefer ? TransportLimits.OptionalHandshakeTimeout : TransportLimits.HandshakeTimeout,
                time,
                cancellationToken).ConfigureAwait(false);
        }
        catch
        {
            await channel.Stream.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    private async Task<PeerChannel> OpenAsync(
        IPEndPoint peer, TransportProtocols transports, DialOrder order, CancellationToken cancellationToken)
    {
        List<Func<CancellationToken, Task<Stream>>> attempts = [];
        if (transports.HasFlag(TransportProtocols.Tcp))
        {
            attempts.Add(token => connectTcp(peer, token));
        }

        if (transports.HasFlag(TransportProtocols.Utp) && utp is not null)
        {
            attempts.Insert(order == DialOrder.TcpFirst ? attempts.Count : 0, token => utp.ConnectAsync(peer, token));
        }

        if (attempts.Count == 0)
        {
            throw new IOException($"Cannot connect to {peer}: that transport is switched off.");
        }

        Stream stream = await Deadline.RunAsync(
            token => Race.FirstAsync(attempts, HeadStart, time, token), peer, TransportLimits.ConnectTimeout, time, cancellationToken)
            .ConfigureAwait(false);
        return new PeerChannel(stream, peer, stream is UtpStream ? PeerTransport.Utp : PeerTransport.Tcp);
    }
}
