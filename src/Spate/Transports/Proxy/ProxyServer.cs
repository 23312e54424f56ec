using System.Net;
using System.Text;
using Spate.Shared;

namespace Spate.Transports.Proxy;

/// <summary>A proxy's URL, taken apart. Its text form leaves out the password.</summary>
internal sealed class ProxyServer
{
    private const int DefaultSocksPort = 1080;

    /// <exception cref="ArgumentException">The URL is not that of a SOCKS5 or HTTP proxy.</exception>
    public ProxyServer(Uri url)
    {
        if (!url.IsAbsoluteUri || url.Scheme is not ("socks5" or "socks5h" or "http") || url.IdnHost.Length == 0)
        {
            throw new ArgumentException("A proxy's URL must look like socks5://host:port or http://host:port.");
        }

        (IsSocks, Host, Port) = (url.Scheme != "http", url.IdnHost, url.Port < 0 ? DefaultSocksPort : url.Port);
        Credentials = UrlCredentials.Of(url);
        if (IsSocks && Credentials is { } given
            && Math.Max(Encoding.UTF8.GetByteCount(given.UserName), Encoding.UTF8.GetByteCount(given.Password)) > byte.MaxValue)
        {
            throw new ArgumentException("A SOCKS5 user name or password can have at most 255 bytes.");
        }
    }

    public bool IsSocks { get; }

    public string Host { get; }

    public int Port { get; }

    public NetworkCredential? Credentials { get; }

    public override string ToString() => Host.Contains(':') ? $"[{Host}]:{Port}" : $"{Host}:{Port}";
}
