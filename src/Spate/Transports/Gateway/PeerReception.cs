using System.Net;
using Microsoft.Extensions.Logging;
using Spate.Limits;
using Spate.Transports.Encryption;

namespace Spate.Transports;

/// <summary>Takes incoming connections through the blocklist and the encrypted handshake.</summary>
internal sealed partial class PeerReception(
    EncryptionMode mode, Func<IPAddress, bool> allows, Action<PeerChannel> accepted, TimeProvider time, ILogger logger) : IDisposable
{
    private readonly LinkedList<Stream> _greeting = [];
    private readonly Lock _gate = new();
    private bool _closed;

    public TorrentAliases Torrents { get; } = new();

    public void Admit(PeerChannel channel)
    {
        if (!allows(channel.RemoteEndPoint.Address))
        {
            channel.Stream.Dispose();
        }
        else if (mode == EncryptionMode.Off)
        {
            accepted(channel);
        }
        else
        {
            _ = GreetAsync(channel);
        }
    }

    public void Dispose()
    {
        Stream[] waiting;
        lock (_gate)
        {
            (_closed, waiting) = (true, [.. _greeting]);
            _greeting.Clear();
        }

        Array.ForEach(waiting, stream => stream.Dispose());
    }

    private async Task GreetAsync(PeerChannel channel)
    {
        LinkedListNode<Stream> place = Enter(channel.Stream);
        try
        {
            // The key exchange must not hold up the loop that accepts connections or receives datagrams.
            await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            using var timeout = new CancellationTokenSource(TransportLimits.HandshakeTimeout, time);
            PeerChannel open = await EncryptedHandshake.AnswerAsync(channel, Torrents, mode, timeout.Token).ConfigureAwait(false);
            if (Leave(place))
            {
                accepted(open);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
        {
            LogRefused(logger, channel.RemoteEndPoint, error.Message);
            Leave(place);
            await channel.Stream.DisposeAsync().ConfigureAwait(false);
        }
    }

    // The oldest gives way to the newest, so that silent connections cannot keep real peers out.
    private LinkedListNode<Stream> Enter(Stream stream)
    {
        var place = new LinkedListNode<Stream>(stream);
        Stream? evicted = null;
        lock (_gate)
        {
            _greeting.AddLast(place);
            if (_closed || _greeting.Count > TransportLimits.MaxIncomingHandshakes)
            {
                evicted = _greeting.First!.Value;
                _greeting.RemoveFirst();
            }
        }

        evicted?.Dispose();
        return place;
    }

    /// <summary>False if the connection has been evicted.</summary>
    private bool Leave(LinkedListNode<Stream> place)
    {
        lock (_gate)
        {
            LinkedList<Stream>? list = place.List;
            list?.Remove(place);
            return list is not null;
        }
    }

    [LoggerMessage(LogLevel.Debug, "Refused a connection from {Peer}: {Reason}")]
    private static partial void LogRefused(ILogger logger, IPEndPoint peer, string reason);
}
