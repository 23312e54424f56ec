using System.Net;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Spate.Server.Settings;

namespace Spate.Server.Hosting;

/// <summary>The app's own root, for links that leave the browser. Each has a final slash.</summary>
internal sealed class Links(IServer server, SettingsService settings)
{
    /// <summary>As a program on this machine reaches it.</summary>
    public Uri Local
    {
        get
        {
            IPAddress address = settings.Current.Listen.Address;
            int port = new Uri(server.Features.Get<IServerAddressesFeature>()!.Addresses.First()).Port;
            bool everywhere = address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);
            return new Uri($"http://{new IPEndPoint(everywhere ? IPAddress.Loopback : address, port)}{settings.Current.Prefix}/");
        }
    }

    /// <summary>As the sender of a request reaches it.</summary>
    public Uri For(HttpRequest request) => settings.Current.PublicUrl ?? new Uri($"{request.Scheme}://{request.Host}{request.PathBase}/");
}
