using System.Net;
using Spate.Server.Accounts;
using Spate.Server.Settings;
using Spate.Transports;

namespace Spate.Server.Security;

/// <summary>Where an address that someone supplies may lead.</summary>
internal sealed class AddressPolicy
{
    private readonly TorrentClient _client;

    public AddressPolicy(SettingsService settings, TorrentClient client)
    {
        _client = client;
        ForMembers = address => settings.Current.AllowPrivateAddresses || AddressRules.IsPublic(address);
    }

    /// <summary>One delegate, since the engine pools connections by it. It follows the setting as that changes.</summary>
    public Func<IPAddress, bool> ForMembers { get; }

    /// <summary>The way out for a URL of this caller's. Every connection is checked as it is made, after a redirect too.</summary>
    public INetwork NetworkFor(Caller caller) => caller.IsAdmin ? _client.Network : _client.GetRestrictedNetwork(ForMembers);
}
