using System.Buffers;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Spate.Limits;
using Spate.Transports.Routing;
using Spate.Transports.Udp;

namespace Spate.Transports.Proxy;

/// <summary>Carries the shared port's datagrams through a SOCKS5 proxy, and asks again whenever the relay is lost.</summary>
internal sealed partial class Socks5Relay(
    ProxyRoute route, LocalInterface local, SharedDatagramSocket port, TimeProvider time, ILogger logger) : IDatagramLink, IDisposable
{
    // Two reserved bytes and a fragment number come before the address.
    private const int PrefixLength = 3;

    // What is left of an Ethernet frame after IPv6, UDP and the relay's header.
    private const int MaxWholeDatagram = 1430;

    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(5);

    private readonly CancellationTokenSource _stop = new();
    private readonly Lock _gate = new();
    private Socket? _socket;

    // Trackers and the DHT start at once, and should not have to time out because the relay took a moment.
    private List<byte[]>? _waiting = [];

    public int BurstCapacity => 0;

    public void Start() => _ = RunAsync(_stop.Token);

    public bool Reaches(AddressFamily family)
    {
        lock (_gate)
        {
            return _socket is not null || _waiting is not null;
        }
    }

    public void Send(ReadOnlySpan<byte> datagram, EndPoint receiver)
    {
        byte[] wrapped = ArrayPool<byte>.Shared.Rent(PrefixLength + Socks5Address.MaxLength + datagram.Length);
        wrapped.AsSpan(0, PrefixLength).Clear();
        int addressLength = Socks5Address.Write(receiver, wrapped.AsSpan(PrefixLength));
        if (addressLength > 0)
        {
            datagram.CopyTo(wrapped.AsSpan(PrefixLength + addressLength));
            Forward(wrapped.AsSpan(0, PrefixLength + addressLength + datagram.Length));
        }

        ArrayPool<byte>.Shared.Return(wrapped);
    }

    public bool SendWhole(ReadOnlySpan<byte> datagram, IPEndPoint receiver)
    {
        if (datagram.Length <= MaxWholeDatagram)
        {
            Send(datagram, receiver);
        }

        return datagram.Length <= MaxWholeDatagram;
    }

    public void Dispose()
    {
        _stop.Cancel();
        Use(null);
    }

    private void Forward(ReadOnlySpan<byte> wrapped)
    {
        lock (_gate)
        {
            _socket?.Send(wrapped, SocketFlags.None, out _);
            if (_waiting?.Count < TransportLimits.MaxDatagramsAwaitingRelay)
            {
                _waiting.Add(wrapped.ToArray());
            }
        }
    }

    private void Use(Socket? socket)
    {
        lock (_gate)
        {
            _waiting?.ForEach(wrapped => socket?.Send(wrapped, SocketFlags.None, out _));
            (_socket, _waiting) = (socket, null);
        }
    }

    private async Task RunAsync(CancellationToken stop)
    {
        bool hasComplained = false;
        for (TimeSpan pause = FirstPause; !stop.IsCancellationRequested; pause = pause * 2 < LongestPause ? pause * 2 : LongestPause)
        {
            try
            {
                await RelayAsync(stop).ConfigureAwait(false);
                (pause, hasComplained) = (FirstPause, false);
            }
            catch (Exception error) when (error is IOException or SocketException or OperationCanceledException)
            {
                Use(null);
                if (!hasComplained && !stop.IsCancellationRequested)
                {
                    hasComplained = true;
                    LogNoRelay(logger, error.Message);
                }
            }

            await Task.Delay(pause, time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task RelayAsync(CancellationToken stop)
    {
        IPEndPoint relay = null!;
        using Socket control = await Deadline.RunAsync(
            token => route.OpenAsync(async stream => relay = await AssociateAsync(stream, token).ConfigureAwait(false), token),
            route.Proxy,
            TransportLimits.ConnectTimeout,
            time,
            stop).ConfigureAwait(false);

        // The relay lasts as long as this silent connection, which routers must not forget.
        control.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
        control.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 60);

        using Socket socket = local.CreateSocketTo(relay.Address, SocketType.Dgram);
        await socket.ConnectAsync(relay, stop).ConfigureAwait(false);
        DatagramReceiver.Prepare(socket);
        _ = DatagramReceiver.RunAsync(socket, Unwrap, port.EndBurst);
        Use(socket);
        await ((Task)control.ReceiveAsync(new byte[1], stop).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Use(null);
    }

    private async Task<IPEndPoint> AssociateAsync(NetworkStream stream, CancellationToken cancellationToken)
    {
        IPAddress proxy = ((IPEndPoint)stream.Socket.RemoteEndPoint!).Address.Unmapped();
        IPAddress any = proxy.AddressFamily == AddressFamily.InterNetwork ? IPAddress.Any : IPAddress.IPv6Any;
        IPEndPoint relay = await Socks5.AssociateAsync(stream, route.Proxy, any, cancellationToken).ConfigureAwait(false);

        // A proxy behind NAT names an address that means nothing out here.
        return AddressRules.IsPublic(relay.Address) ? relay : new IPEndPoint(proxy, relay.Port);
    }

    private void Unwrap(ReadOnlySpan<byte> wrapped, IPEndPoint relay)
    {
        if (wrapped is [_, _, 0, .. var rest] && Socks5Address.LengthOf(rest) is > 0 and int length && length <= rest.Length)
        {
            port.Deliver(rest[length..], Socks5Address.Read(rest[..length]));
        }
    }

    [LoggerMessage(LogLevel.Warning, "uTP, the DHT and UDP trackers cannot be used for now. {Reason}")]
    private static partial void LogNoRelay(ILogger logger, string reason);
}
