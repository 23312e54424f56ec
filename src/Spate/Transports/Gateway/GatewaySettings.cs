using Spate.Transports.PortMapping;
using Spate.Transports.Proxy;
using Spate.Transports.Routing;

namespace Spate.Transports;

/// <summary>How a <see cref="PeerGateway"/> reaches the network.</summary>
internal sealed record GatewaySettings
{
    /// <summary>The TCP and UDP port; 0 for any free one.</summary>
    public int Port { get; init; }

    /// <summary>The address or interface name that all traffic must use.</summary>
    public string? Bind { get; init; }

    /// <summary>A socks5:// or http:// proxy that all traffic must use.</summary>
    public Uri? Proxy { get; init; }

    public TransportProtocols Transports { get; init; } = TransportProtocols.Both;

    public EncryptionMode Encryption { get; init; } = EncryptionMode.Prefer;

    public bool PortMapping { get; init; }

    public IVirtualNetwork? VirtualNetwork { get; init; }

    /// <summary>Looks up what <see cref="Bind"/> stands for.</summary>
    public Func<string, LocalInterface?> FindInterface { get; init; } = LocalInterface.Find;

    /// <summary>Looks up the routers that are asked to map the port.</summary>
    public Func<LocalInterface, IEnumerable<Router>> FindRouters { get; init; } = Router.InFrontOf;

    /// <summary>Checks the settings, and returns the proxy that they name.</summary>
    /// <exception cref="ArgumentException">They make no sense; the message says why.</exception>
    public ProxyServer? Validate()
    {
        ProxyServer? proxy = Proxy is null ? null : new ProxyServer(Proxy);
        string? fault = this switch
        {
            { Port: < 0 or > ushort.MaxValue } => "A port must be from 0 to 65535.",
            { Bind: { } bind } when string.IsNullOrWhiteSpace(bind) => "The address or interface to bind to is empty.",
            { Transports: not (TransportProtocols.Tcp or TransportProtocols.Utp or TransportProtocols.Both) } =>
                "TCP or uTP must be switched on.",
            { Transports: TransportProtocols.Utp } when proxy is { IsSocks: false } => "An HTTP proxy cannot carry uTP.",
            _ => null,
        };
        return fault is null ? proxy : throw new ArgumentException(fault);
    }
}
