using System.Net;
using System.Text;
using Spate.Metadata;

namespace Spate.Transports.Proxy;

/// <summary>The SOCKS5 handshake (RFC 1928), with a user name and password (RFC 1929). Failures are <see cref="IOException"/>s.</summary>
internal static class Socks5
{
    private const byte Version = 5;
    private const byte NoAuthentication = 0;
    private const byte Password = 2;
    private const byte ConnectCommand = 1;
    private const byte AssociateCommand = 3;

    public static Task ConnectAsync(Stream stream, ProxyServer proxy, EndPoint target, CancellationToken cancellationToken) =>
        RequestAsync(stream, proxy, ConnectCommand, target, cancellationToken);

    /// <summary>Asks for a UDP relay, which lasts as long as the stream, and returns its address.</summary>
    public static Task<IPEndPoint> AssociateAsync(Stream stream, ProxyServer proxy, IPAddress any, CancellationToken cancellationToken) =>
        RequestAsync(stream, proxy, AssociateCommand, new IPEndPoint(any, 0), cancellationToken);

    private static async Task<IPEndPoint> RequestAsync(
        Stream stream, ProxyServer proxy, byte command, EndPoint target, CancellationToken cancellationToken)
    {
        byte[] address = new byte[Socks5Address.MaxLength];
        int length = Socks5Address.Write(target, address);
        if (length == 0)
        {
            throw new IOException("The host's name is too long for SOCKS5.");
        }

        await SignInAsync(stream, proxy, cancellationToken).ConfigureAwait(false);
        byte[] reply = await AskAsync(stream, [Version, command, 0, .. address.AsSpan(0, length)], cancellationToken).ConfigureAwait(false);
        if (reply[1] != 0)
        {
            string wish = command == ConnectCommand ? $"connect to {PeerAddress.Format(target)}" : "relay UDP";
            throw new IOException($"The proxy {proxy} did not {wish}: {Reason(reply[1])}.");
        }

        // A reserved byte, then the address.
        await stream.ReadExactlyAsync(address.AsMemory(0, 1), cancellationToken).ConfigureAwait(false);
        await stream.ReadExactlyAsync(address.AsMemory(0, 2), cancellationToken).ConfigureAwait(false);
        length = Socks5Address.LengthOf(address);
        if (length == 0)
        {
            throw NotSocks(proxy);
        }

        await stream.ReadExactlyAsync(address.AsMemory(2..length), cancellationToken).ConfigureAwait(false);
        return Socks5Address.Read(address.AsSpan(0, length));
    }

    private static async Task SignInAsync(Stream stream, ProxyServer proxy, CancellationToken cancellationToken)
    {
        byte[] greeting = proxy.Credentials is null ? [Version, 1, NoAuthentication] : [Version, 2, NoAuthentication, Password];
        switch (await AskAsync(stream, greeting, cancellationToken).ConfigureAwait(false))
        {
            case [Version, NoAuthentication]:
                return;
            case [Version, Password] when proxy.Credentials is { } credentials:
                byte[] request = [1, .. Counted(credentials.UserName), .. Counted(credentials.Password)];
                if (await AskAsync(stream, request, cancellationToken).ConfigureAwait(false) is not [_, 0])
                {
                    throw new IOException($"The proxy {proxy} refused the user name and password.");
                }

                return;
            case [Version, _]:
                string wanted = proxy.Credentials is null ? "a user name and password" : "a kind of sign-in other than a password";
                throw new IOException($"The proxy {proxy} wants {wanted}.");
            default:
                throw NotSocks(proxy);
        }
    }

    private static async Task<byte[]> AskAsync(Stream stream, byte[] request, CancellationToken cancellationToken)
    {
        await stream.WriteAsync(request, cancellationToken).ConfigureAwait(false);
        byte[] reply = new byte[2];
        await stream.ReadExactlyAsync(reply, cancellationToken).ConfigureAwait(false);
        return reply;
    }

    private static byte[] Counted(string text) => [(byte)Encoding.UTF8.GetByteCount(text), .. Encoding.UTF8.GetBytes(text)];

    private static IOException NotSocks(ProxyServer proxy) => new($"{proxy} is not a SOCKS5 proxy.");

    private static string Reason(byte code) => code switch
    {
        2 => "its rules forbid it",
        3 => "the network is unreachable",
        4 => "the host is unreachable",
        5 => "the connection was refused",
        6 => "it timed out",
        7 => "it does not support that",
        8 => "it does not support that kind of address",
        _ => $"error {code}",
    };
}
