using System.Net;
using System.Text;
using Spate.Transports;

namespace Spate.Tests.Discovery.Trackers;

/// <summary>Answers every HTTP request with one body, and knows a few names.</summary>
internal sealed class FakeNetwork(string body = "de", HttpStatusCode status = HttpStatusCode.OK) : HttpMessageHandler, INetwork
{
    public List<HttpRequestMessage> Requests { get; } = [];

    public Dictionary<string, string[]> Names { get; } = [];

    public HttpClient Http => new(this, disposeHandler: false);

    public bool Allows(IPAddress address) => true;

    public ValueTask<Stream> ConnectAsync(string host, int port, CancellationToken cancellationToken) => throw new NotSupportedException();

    public ValueTask<IReadOnlyList<EndPoint>> ResolveAsync(string host, int port, CancellationToken cancellationToken) =>
        Names.TryGetValue(host, out string[] addresses)
            ? new([.. addresses.Select(address => new IPEndPoint(IPAddress.Parse(address), port))])
            : throw new IOException($"Cannot find the host {host}.");

    protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        Requests.Add(request);
        return Task.FromResult(new HttpResponseMessage(status) { Content = new ByteArrayContent(Encoding.Latin1.GetBytes(body)) });
    }
}
