using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Xml.Linq;

namespace Spate.Transports.PortMapping;

/// <summary>Port mapping by a UPnP Internet Gateway Device.</summary>
internal sealed class Upnp(Router router, TimeProvider time) : IPortMappingProtocol
{
    private const int ConflictInMappingEntry = 718;
    private const int OnlyPermanentLeasesSupported = 725;
    private const int MaxAttempts = 5;
    private const int MaxServices = 4;

    private UpnpService? _service;
    private int _leaseSeconds = PortLease.WantedSeconds;

    public string Name => "UPnP";

    public async Task<PortLease> MapAsync(ProtocolType protocol, int port, int wantedExternalPort, CancellationToken cancellationToken)
    {
        UpnpService[] services = _service is null
            ? await UpnpService.FindAsync(router, time, cancellationToken).ConfigureAwait(false)
            : [_service];
        IPAddress? address = null;

        // A modem lists a service for each kind of line, and the one in use has an address.
        foreach (UpnpService service in services.Take(MaxServices))
        {
            if ((address = await ExternalAddressAsync(service, cancellationToken).ConfigureAwait(false)) is not null)
            {
                _service = service;
                break;
            }
        }

        _service ??= services.FirstOrDefault() ?? throw new IOException($"The router {router.Address} offers no port mapping.");
        int externalPort = await AddAsync(_service, protocol, port, wantedExternalPort, cancellationToken).ConfigureAwait(false);

        // Even a permanent mapping is renewed, since a router forgets it when it restarts.
        return new PortLease(protocol, port, externalPort, address, TimeSpan.FromSeconds(PortLease.WantedSeconds));
    }

    public Task UnmapAsync(PortLease lease, CancellationToken cancellationToken) =>
        _service!.CallAsync("DeletePortMapping", Key(lease.Protocol, lease.ExternalPort), cancellationToken);

    private static XElement[] Key(ProtocolType protocol, int externalPort) =>
        [new("NewRemoteHost", ""), new("NewExternalPort", externalPort), new("NewProtocol", protocol == ProtocolType.Tcp ? "TCP" : "UDP")];

    private static async Task<IPAddress?> ExternalAddressAsync(UpnpService service, CancellationToken cancellationToken)
    {
        try
        {
            XElement reply = await service.CallAsync("GetExternalIPAddress", [], cancellationToken).ConfigureAwait(false);
            return IPAddress.TryParse(UpnpService.Text(reply, "NewExternalIPAddress"), out IPAddress? address) && !address.IsUnspecified()
                ? address
                : null;
        }
        catch (UpnpFaultException)
        {
            return null;
        }
    }

    private async Task<int> AddAsync(
        UpnpService service, ProtocolType protocol, int port, int externalPort, CancellationToken cancellationToken)
    {
        for (int attempt = 1; ; attempt++)
        {
            XElement[] arguments =
            [
                .. Key(protocol, externalPort),
                new("NewInternalPort", port),
                new("NewInternalClient", router.Local.V4!.ToString()),
                new("NewEnabled", 1),
                new("NewPortMappingDescription", "Spate"),
                new("NewLeaseDuration", _leaseSeconds),
            ];
            try
            {
                await service.CallAsync("AddPortMapping", arguments, cancellationToken).ConfigureAwait(false);
                return externalPort;
            }
            catch (UpnpFaultException fault) when (attempt < MaxAttempts && fault.Code == OnlyPermanentLeasesSupported)
            {
                _leaseSeconds = 0;
            }
            catch (UpnpFaultException fault) when (attempt < MaxAttempts && fault.Code == ConflictInMappingEntry)
            {
                externalPort = RandomNumberGenerator.GetInt32(49152, IPEndPoint.MaxPort + 1);
            }
        }
    }
}
