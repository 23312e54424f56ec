using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Spate.Transports.PortMapping;
using Spate.Transports.Routing;
using Spate.Transports.Udp;

namespace Spate.Transports;

/// <summary>The port at which peers reach the client: open on the bound interface, and forwarded by the router in front of it.</summary>
internal sealed class ListeningPort(
    GatewaySettings settings, SharedDatagramSocket datagrams, Action<PeerChannel> accepted, TimeProvider time, ILogger logger)
    : IDisposable
{
    private ListeningSockets? _sockets;
    private volatile PortMapper? _mapper;

    public event Action? MappingChanged;

    /// <summary>0 while any port will do and none has been opened yet.</summary>
    public int Number { get; private set; } = settings.Port;

    public int ExternalNumber => _mapper?.Lease?.ExternalPort ?? Number;

    public IPAddress? ExternalAddress => _mapper?.Lease?.ExternalAddress;

    /// <summary>Ends when the router has been told that the closed port needs no forwarding.</summary>
    public Task Unmapped => _mapper?.Completion ?? Task.CompletedTask;

    /// <summary>Listens until disposed, after which it may be opened again.</summary>
    /// <exception cref="IOException">The port is busy.</exception>
    public ListeningPort Open(LocalInterface local)
    {
        bool tcp = settings.Transports.HasFlag(TransportProtocols.Tcp);
        try
        {
            _sockets = ListeningSockets.Open(local, Number, tcp);
        }
        catch (IOException) when (Number != settings.Port)
        {
            // The number that was in use before the interface went has been taken meanwhile.
            _sockets = ListeningSockets.Open(local, settings.Port, tcp);
        }

        Number = _sockets.Port;
        _sockets.Serve(datagrams, accepted);
        if (settings.PortMapping)
        {
            ProtocolType[] protocols = tcp ? [ProtocolType.Tcp, ProtocolType.Udp] : [ProtocolType.Udp];
            _mapper = new PortMapper(() => settings.FindRouters(local), Number, protocols, time, logger);
            _mapper.Changed += () => MappingChanged?.Invoke();
            _mapper.Start();
        }

        return this;
    }

    public void Dispose()
    {
        _sockets?.Dispose();
        _mapper?.Dispose();
    }
}
