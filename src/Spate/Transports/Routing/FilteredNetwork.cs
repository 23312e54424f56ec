using System.Net;
using System.Net.Sockets;
using Spate.Limits;

namespace Spate.Transports.Routing;

/// <summary>A route with an address filter. Names are looked up once, and only the addresses that passed are connected to.</summary>
internal sealed class FilteredNetwork : INetwork, IDisposable
{
    // RFC 8305's delay between one address and the next.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(250);

    private readonly IRoute _route;
    private readonly Func<IPAddress, bool> _filter;
    private readonly TimeProvider _time;
    private readonly Lazy<HttpClient> _http;

    public FilteredNetwork(IRoute route, Func<IPAddress, bool> filter, TimeProvider time)
    {
        _route = route;
        _filter = filter;
        _time = time;
        _http = new Lazy<HttpClient>(CreateHttpClient);
    }

    public HttpClient Http => _http.Value;

    public bool Allows(IPAddress address)
    {
        // A connection to the unspecified address reaches this machine.
        IPAddress plain = address.Unmapped();
        return !plain.IsUnspecified() && _filter(plain);
    }

    public async ValueTask<Stream> ConnectAsync(string host, int port, CancellationToken cancellationToken)
    {
        Socket socket = await Deadline
            .RunAsync(token => ConnectSocketAsync(host, port, token), host, TransportLimits.ConnectTimeout, _time, cancellationToken)
            .ConfigureAwait(false);
        return new NetworkStream(socket, ownsSocket: true);
    }

    /// <summary>As <see cref="ConnectAsync"/>, with no deadline of its own.</summary>
    public async Task<Socket> ConnectSocketAsync(string host, int port, CancellationToken cancellationToken)
    {
        IReadOnlyList<EndPoint> places = await ResolveAsync(host, port, cancellationToken).ConfigureAwait(false);
        Func<CancellationToken, Task<Socket>>[] attempts =
        [
            .. places.Select(place => new Func<CancellationToken, Task<Socket>>(token => _route.ConnectAsync(place, token).AsTask())),
        ];
        return await Race.FirstAsync(attempts, HeadStart, _time, cancellationToken).ConfigureAwait(false);
    }

    public async ValueTask<IReadOnlyList<EndPoint>> ResolveAsync(string host, int port, CancellationToken cancellationToken)
    {
        if (string.IsNullOrWhiteSpace(host) || port is <= 0 or > IPEndPoint.MaxPort)
        {
            throw new IOException($"'{host}:{port}' is not a host and port.");
        }

        IReadOnlyList<EndPoint> found = IPAddress.TryParse(host, out IPAddress? literal)
            ? [new IPEndPoint(literal.Unmapped(), port)]
            : await _route.ResolveAsync(new DnsEndPoint(host, port), cancellationToken).ConfigureAwait(false);
        EndPoint[] allowed = [.. found.Where(Allows)];
        return allowed.Length > 0
            ? allowed
            : throw new IOException(found.Count == 0 ? $"Cannot find the host {host}." : $"The address of {host} is not allowed.");
    }

    public void Dispose()
    {
        if (_http.IsValueCreated)
        {
            _http.Value.Dispose();
        }
    }

    private bool Allows(EndPoint place) => place is DnsEndPoint name
        ? !Addresses.IsLocalhost(name.Host) || Allows(IPAddress.Loopback)
        : Allows(((IPEndPoint)place).Address);

    private HttpClient CreateHttpClient()
    {
        SocketsHttpHandler handler = HttpHandlers.Over(this);
        handler.AutomaticDecompression = DecompressionMethods.All;
        return HttpHandlers.Client(handler);
    }
}
