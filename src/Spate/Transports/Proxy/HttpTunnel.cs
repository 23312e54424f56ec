using System.Globalization;
using System.Net;
using System.Text;
using Spate.Limits;
using Spate.Metadata;
using Spate.Shared;

namespace Spate.Transports.Proxy;

/// <summary>Asks an HTTP proxy for a tunnel with CONNECT. Failures are <see cref="IOException"/>s.</summary>
internal static class HttpTunnel
{
    public static async Task ConnectAsync(Stream stream, ProxyServer proxy, EndPoint target, CancellationToken cancellationToken)
    {
        string authority = PeerAddress.Format(target);
        string credentials = proxy.Credentials is { } given ? $"Proxy-Authorization: {given.ToBasic()}\r\n" : "";
        string request = $"CONNECT {authority} HTTP/1.1\r\nHost: {authority}\r\n{credentials}\r\n";
        await stream.WriteAsync(Encoding.ASCII.GetBytes(request), cancellationToken).ConfigureAwait(false);

        string[] words = (await ReadHeadAsync(stream, proxy, cancellationToken).ConfigureAwait(false)).Split([' ', '\r', '\n'], 3);
        if (!words[0].StartsWith("HTTP/", StringComparison.Ordinal)
            || !int.TryParse(words[1], CultureInfo.InvariantCulture, out int status))
        {
            throw new IOException($"{proxy} is not an HTTP proxy.");
        }

        if (status / 100 != 2)
        {
            throw new IOException(status == (int)HttpStatusCode.ProxyAuthenticationRequired
                ? $"The proxy {proxy} {(proxy.Credentials is null ? "wants a" : "refused the")} user name and password."
                : $"The proxy {proxy} did not connect to {authority}: HTTP status {status}.");
        }
    }

    // A byte at a time, since whatever follows the head belongs to the tunnel.
    private static async Task<string> ReadHeadAsync(Stream stream, ProxyServer proxy, CancellationToken cancellationToken)
    {
        byte[] head = new byte[TransportLimits.MaxProxyReplyBytes];
        for (int length = 1; length <= head.Length; length++)
        {
            await stream.ReadExactlyAsync(head.AsMemory(length - 1, 1), cancellationToken).ConfigureAwait(false);
            if (head.AsSpan(0, length) is [.., (byte)'\n', (byte)'\n'] or [.., (byte)'\n', (byte)'\r', (byte)'\n'])
            {
                return Encoding.ASCII.GetString(head, 0, length);
            }
        }

        throw new IOException($"The reply of the proxy {proxy} is longer than {head.Length >> 10} KiB.");
    }
}
