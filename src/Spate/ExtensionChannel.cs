using System.Net;
using System.Threading.Channels;
using Spate.Limits;

namespace Spate;

/// <summary>The messages of one <see cref="IPeerExtension"/> with one peer.</summary>
public sealed class ExtensionChannel
{
    private readonly Channel<ReadOnlyMemory<byte>> _inbox = Channel.CreateBounded<ReadOnlyMemory<byte>>(SwarmLimits.ExtensionMessages);
    private readonly Action<ReadOnlySpan<byte>> _send;

    internal ExtensionChannel(Torrent torrent, IPEndPoint remoteEndPoint, Action<ReadOnlySpan<byte>> send)
    {
        Torrent = torrent;
        RemoteEndPoint = remoteEndPoint;
        _send = send;
    }

    /// <summary>The torrent that the connection is for.</summary>
    public Torrent Torrent { get; }

    /// <summary>The peer's address.</summary>
    public IPEndPoint RemoteEndPoint { get; }

    internal ChannelWriter<ReadOnlyMemory<byte>> Inbox => _inbox.Writer;

    /// <summary>Whether the extension has returned, so that further messages are dropped.</summary>
    internal bool HasEnded { get; set; }

    /// <summary>Queues a message of less than 1 MiB. A peer that lets 2 MiB go unread is dropped.</summary>
    public void Send(ReadOnlySpan<byte> message)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(message.Length, SwarmLimits.MessageLength - 2, nameof(message));
        _send(message);
    }

    /// <summary>The peer's messages, until the connection ends. A peer that gets 64 messages ahead of the reader is dropped.</summary>
    public IAsyncEnumerable<ReadOnlyMemory<byte>> ReadAllAsync(CancellationToken cancellationToken = default) =>
        _inbox.Reader.ReadAllAsync(cancellationToken);
}
