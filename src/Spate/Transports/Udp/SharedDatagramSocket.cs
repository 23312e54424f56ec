using System.Collections.Immutable;
using System.Net;
using Microsoft.Extensions.Logging;

namespace Spate.Transports.Udp;

/// <summary>The client's UDP port as its protocols see it. It stays the same while the link under it comes and goes.</summary>
internal sealed partial class SharedDatagramSocket(Func<IPAddress, bool> allows, ILogger logger) : IDatagramSocket
{
    private ImmutableArray<DatagramHandler> _handlers = [];
    private volatile IDatagramLink? _link;

    /// <summary>No more datagrams are waiting: the moment to answer a whole burst at once.</summary>
    public event Action? Drained;

    public int Port { get; set; }

    /// <summary>While there is none, whatever is sent is dropped.</summary>
    public IDatagramLink? Link
    {
        get => _link;
        set => _link = value;
    }

    public void Send(ReadOnlySpan<byte> datagram, EndPoint receiver)
    {
        if (receiver is not IPEndPoint address)
        {
            _link?.Send(datagram, receiver);
        }
        else if (allows(address.Address))
        {
            _link?.Send(datagram, address.Unmapped());
        }
    }

    /// <inheritdoc cref="IDatagramLink.SendWhole"/>
    public bool SendWhole(ReadOnlySpan<byte> datagram, IPEndPoint receiver) =>
        !allows(receiver.Address) || _link?.SendWhole(datagram, receiver) != false;

    public IDisposable Subscribe(DatagramHandler handler)
    {
        ImmutableInterlocked.Update(ref _handlers, handlers => handlers.Add(handler));
        return new Subscription(() => ImmutableInterlocked.Update(ref _handlers, handlers => handlers.Remove(handler)));
    }

    public void Deliver(ReadOnlySpan<byte> datagram, IPEndPoint sender)
    {
        if (!allows(sender.Address))
        {
            return;
        }

        try
        {
            foreach (DatagramHandler handler in _handlers)
            {
                if (handler(datagram, sender))
                {
                    return;
                }
            }
        }
        catch (Exception error)
        {
            // One protocol's fault with one datagram must not close the port for all.
            LogHandlerFailed(logger, sender, error);
        }
    }

    public void EndBurst() => Drained?.Invoke();

    [LoggerMessage(LogLevel.Warning, "A datagram from {Sender} could not be handled")]
    private static partial void LogHandlerFailed(ILogger logger, IPEndPoint sender, Exception error);
}
