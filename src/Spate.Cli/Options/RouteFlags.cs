using System.CommandLine;

namespace Spate.Cli;

/// <summary>The way out that all of a command's traffic must take, even if that is only the fetch of a URL.</summary>
internal sealed class RouteFlags
{
    private readonly Option<string> _bind =
        Flags.Text("--bind", "ADDRESS|INTERFACE", "Use only this address or interface, and send nothing while it is gone");

    private readonly Option<string> _proxy = Flags.Text("--proxy", "URL", "Send everything through this socks5:// or http:// proxy");

    public RouteFlags(Command command)
    {
        command.Add(_bind);
        command.Add(_proxy);
    }

    public ClientOptions ApplyTo(ClientOptions options, ParseResult arguments) => options with
    {
        Bind = arguments.GetValue(_bind),
        Proxy = arguments.GetValue(_proxy) is { } proxy ? ProxyUrl(proxy) : null,
    };

    /// <summary>Lends an HTTP client that takes this way, to a command that has no client of its own, or none yet.</summary>
    public async Task<T> FetchAsync<T>(ParseResult arguments, Func<HttpClient, Task<T>> fetch)
    {
        await using var courier = new TorrentClient(ApplyTo(ClientOptions.NoDiscovery, arguments));
        return await fetch(courier.Network.Http);
    }

    // The value is not quoted back, as it may hold a password.
    private static Uri ProxyUrl(string text) => Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? url) && url.Host != ""
        ? url
        : throw CommandException.BadInput("--proxy takes a URL such as socks5://127.0.0.1:1080.");
}
