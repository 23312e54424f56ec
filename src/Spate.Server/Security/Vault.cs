using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.DataProtection;

namespace Spate.Server.Security;

/// <summary>Encrypts what holds a key or a password, for one member: nobody else's call can open it.</summary>
internal sealed class Vault(IDataProtectionProvider protection)
{
    // Keys are derived from these names, so changing one loses all that was sealed with it.
    public const string ForAutomation = "Spate.Automation.v1";
    public const string ForDestinations = "Spate.Destinations.v1";

    public string Seal<T>(Guid owner, T secret, string purpose = ForAutomation) =>
        ProtectorOf(owner, purpose).Protect(JsonSerializer.Serialize(secret));

    /// <summary>Null if it was not sealed for this owner and purpose with the server's present keys.</summary>
    public T? TryOpen<T>(Guid owner, string text, string purpose = ForAutomation)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(ProtectorOf(owner, purpose).Unprotect(text));
        }
        catch (Exception error) when (error is CryptographicException or FormatException or JsonException)
        {
            return null;
        }
    }

    public T Open<T>(Guid owner, string text)
        where T : class => TryOpen<T>(owner, text)
            ?? throw RefusedException.Conflict("This cannot be decrypted, because the server's keys have changed. Enter it again.");

    private IDataProtector ProtectorOf(Guid owner, string purpose) => protection.CreateProtector(purpose, owner.ToString());
}
