using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.DataProtection;

namespace Spate.Server.Destinations.Saved;

/// <summary>Encrypts credentials for the database, each with a key that is derived for its owner.</summary>
internal sealed class CredentialVault(IDataProtectionProvider keys)
{
    public string? Seal(Guid owner, DestinationCredentials credentials) =>
        credentials.Values.Any() ? For(owner).Protect(JsonSerializer.Serialize(credentials)) : null;

    public DestinationCredentials Open(DestinationRow row)
    {
        try
        {
            return row.Credentials is null
                ? new()
                : JsonSerializer.Deserialize<DestinationCredentials>(For(row.OwnerId).Unprotect(row.Credentials))!;
        }
        catch (CryptographicException)
        {
            throw RefusedException.Conflict($"The key to the credentials of '{row.Name}' is lost. Enter them again.");
        }
    }

    private IDataProtector For(Guid owner) => keys.CreateProtector("Destinations.Credentials.v1", owner.ToString());
}
