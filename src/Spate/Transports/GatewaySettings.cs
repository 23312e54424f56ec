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

    public PeerTransports Transports { get; init; } = PeerTransports.Both;

    public EncryptionMode Encryption { get; init; } = EncryptionMode.Prefer;

    public bool PortMapping { get; init; }
}
