using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace Spate.Testing.Browser;

public static class Lan
{
    /// <summary>This machine's address. Chromium makes no WebRTC connection where there is only loopback.</summary>
    public static IPAddress Require()
    {
        IPAddress address = NetworkInterface.GetAllNetworkInterfaces()
            .SelectMany(adapter => adapter.GetIPProperties().UnicastAddresses.Select(unicast => unicast.Address))
            .FirstOrDefault(address => address.AddressFamily == AddressFamily.InterNetwork && !IPAddress.IsLoopback(address));
        Assert.SkipWhen(address is null, "There is no network interface; scripts/isolated --lan makes one.");
        return address;
    }
}
