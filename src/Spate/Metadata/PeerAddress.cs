using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Net;
using Spate.Metadata.Links;

namespace Spate.Metadata;

/// <summary>Reads and writes <c>host:port</c>, <c>192.0.2.1:6881</c> and <c>[2001:db8::1]:6881</c>.</summary>
public static class PeerAddress
{
    private const int MaxHostLength = 253;

    /// <summary>Gives an <see cref="IPEndPoint"/>, or a <see cref="DnsEndPoint"/> for a host name. Nothing is looked up.</summary>
    /// <exception cref="FormatException">It is no host and port.</exception>
    public static EndPoint Parse(string hostAndPort) => TryParse(hostAndPort, out EndPoint? address)
        ? address
        : throw new FormatException($"{SavedText.Quote(hostAndPort ?? "")} is not HOST:PORT, such as 192.0.2.1:6881 or [::1]:6881.");

    /// <summary>Like <see cref="Parse"/>, but answers bad text with false.</summary>
    public static bool TryParse([NotNullWhen(true)] string? hostAndPort, [NotNullWhen(true)] out EndPoint? address)
    {
        string text = hostAndPort?.Trim() ?? "";
        int colon = text.LastIndexOf(':');
        string host = text[..Math.Max(colon, 0)];
        bool isAmbiguous = host.Contains(':', StringComparison.Ordinal) && host is not ['[', .., ']'];
        bool hasPort = int.TryParse(text.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out int port);
        address = hasPort && !isAmbiguous ? Of(host, port) : null;
        return address is not null;
    }

    /// <summary>The text that <see cref="Parse"/> reads back.</summary>
    public static string Format(EndPoint address) => address is DnsEndPoint named ? $"{named.Host}:{named.Port}" : $"{address}";

    internal static EndPoint? Of(string host, int port) =>
        port is <= 0 or > IPEndPoint.MaxPort || host.Length > MaxHostLength ? null
        : IPAddress.TryParse(host, out IPAddress? address) ? new IPEndPoint(address, port)
        : Uri.CheckHostName(host) == UriHostNameType.Dns && host.Any(char.IsLetter) ? new DnsEndPoint(host, port)
        : null;
}
