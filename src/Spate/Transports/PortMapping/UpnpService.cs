using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using Spate.Limits;
using Spate.Transports.Routing;

namespace Spate.Transports.PortMapping;

/// <summary>A router's refusal of a UPnP action.</summary>
internal sealed class UpnpFaultException(string action, int code) : IOException($"The router refused {action} with error {code}.")
{
    public int Code => code;
}

/// <summary>A router's WAN connection service: found by SSDP and called by SOAP. No host but the router is ever contacted.</summary>
internal sealed class UpnpService(Router router, Uri controlUrl, string type)
{
    private const int MaxXmlDepth = 32;

    private static readonly XNamespace Soap = "http://schemas.xmlsoap.org/soap/envelope/";

    private static readonly string[] Types =
    [
        "urn:schemas-upnp-org:service:WANIPConnection:2",
        "urn:schemas-upnp-org:service:WANIPConnection:1",
        "urn:schemas-upnp-org:service:WANPPPConnection:1",
    ];

    /// <summary>The router's connection services, of which only one may be in use.</summary>
    public static async Task<UpnpService[]> FindAsync(Router router, TimeProvider time, CancellationToken cancellationToken)
    {
        // A device of version 2 also answers a search for version 1.
        byte[] search = Encoding.ASCII.GetBytes(
            $"M-SEARCH * HTTP/1.1\r\nHOST: {router.SearchGroup}\r\nMAN: \"ssdp:discover\"\r\nMX: 1\r\n"
            + "ST: urn:schemas-upnp-org:device:InternetGatewayDevice:1\r\n\r\n");
        byte[] reply = await router
            .AskAsync(search, router.SearchGroup, got => LocationIn(got, router) is not null, time, cancellationToken)
            .ConfigureAwait(false);
        Uri location = LocationIn(reply, router)!;
        using var request = new HttpRequestMessage(HttpMethod.Get, location);
        XElement description = await SendAsync(router, request, cancellationToken).ConfigureAwait(false);
        Uri root = Uri.TryCreate(Text(description, "URLBase"), UriKind.Absolute, out Uri? stated) ? stated : location;
        return
        [
            .. from type in Types
               from service in description.Descendants().Where(element => element.Name.LocalName == "service")
               where Text(service, "serviceType") == type
               let url = Uri.TryCreate(root, Text(service, "controlURL"), out Uri? control) ? control : null
               where IsOn(router, url)
               select new UpnpService(router, url!, type),
        ];
    }

    /// <summary>The text of the first element with this name, in any namespace.</summary>
    public static string? Text(XElement parent, string name) =>
        parent.Descendants().FirstOrDefault(element => element.Name.LocalName == name)?.Value.Trim();

    public async Task<XElement> CallAsync(string action, XElement[] arguments, CancellationToken cancellationToken)
    {
        // Routers' parsers expect the customary prefixes.
        var envelope = new XElement(
            Soap + "Envelope",
            new XAttribute(XNamespace.Xmlns + "s", Soap),
            new XAttribute(Soap + "encodingStyle", "http://schemas.xmlsoap.org/soap/encoding/"),
            new XElement(Soap + "Body", new XElement(XName.Get(action, type), new XAttribute(XNamespace.Xmlns + "u", type), arguments)));
        string body = $"<?xml version=\"1.0\"?>{envelope.ToString(SaveOptions.DisableFormatting)}";
        using var request = new HttpRequestMessage(HttpMethod.Post, controlUrl)
        {
            Content = new StringContent(body, new MediaTypeHeaderValue("text/xml", "utf-8")),
            Headers = { { "SOAPAction", $"\"{type}#{action}\"" } },
        };
        XElement reply = await SendAsync(router, request, cancellationToken).ConfigureAwait(false);
        int code = int.TryParse(Text(reply, "errorCode"), CultureInfo.InvariantCulture, out int given) ? given : 0;
        return Text(reply, "Fault") is null ? reply : throw new UpnpFaultException(action, code);
    }

    private static Uri? LocationIn(byte[] reply, Router router) => Encoding.ASCII.GetString(reply).Split('\n')
        .Where(line => line.StartsWith("LOCATION:", StringComparison.OrdinalIgnoreCase))
        .Select(line => Uri.TryCreate(line["LOCATION:".Length..].Trim(), UriKind.Absolute, out Uri? url) ? url : null)
        .FirstOrDefault(url => IsOn(router, url));

    private static bool IsOn(Router router, Uri? url) => url?.Scheme == "http" && url.Host == router.Address.ToString();

    private static async Task<XElement> SendAsync(Router router, HttpRequestMessage request, CancellationToken cancellationToken)
    {
        using HttpClient http = HttpHandlers.Client(new SocketsHttpHandler
        {
            ConnectCallback = (context, token) => ConnectAsync(router, context.DnsEndPoint.Port, token),
            UseProxy = false,
            AllowAutoRedirect = false,
        });
        http.MaxResponseContentBufferSize = TransportLimits.MaxRouterReplyBytes;
        request.Headers.ConnectionClose = true;
        try
        {
            using HttpResponseMessage response = await http.SendAsync(request, cancellationToken).ConfigureAwait(false);

            // A fault comes with status 500.
            return response.IsSuccessStatusCode || response.StatusCode == HttpStatusCode.InternalServerError
                ? Parse(await response.Content.ReadAsByteArrayAsync(cancellationToken).ConfigureAwait(false))
                : throw new IOException($"The router {router.Address} answered with HTTP status {(int)response.StatusCode}.");
        }
        catch (Exception error) when (error is HttpRequestException or XmlException)
        {
            throw new IOException($"The router {router.Address} gave no usable reply: {error.Message}", error);
        }
    }

    private static async ValueTask<Stream> ConnectAsync(Router router, int port, CancellationToken cancellationToken) => new NetworkStream(
        await DirectRoute.ConnectAsync(router.Local, new IPEndPoint(router.Address, port), cancellationToken).ConfigureAwait(false),
        ownsSocket: true);

    private static XElement Parse(byte[] reply)
    {
        // Routers pad their replies, and misstate the encoding of text that does not matter here.
        string text = Encoding.UTF8.GetString(reply).Trim('\uFEFF', '\0', ' ', '\t', '\r', '\n');
        using (var check = XmlReader.Create(new StringReader(text)))
        {
            while (check.Read())
            {
                if (check.Depth > MaxXmlDepth)
                {
                    throw new XmlException("It is nested too deeply.");
                }
            }
        }

        return XElement.Parse(text);
    }
}
