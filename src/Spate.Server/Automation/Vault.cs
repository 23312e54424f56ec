using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.DataProtection;

namespace Spate.Server.Automation;

/// <summary>Encrypts what holds a key or a password, for one member: nobody else's call can open it.</summary>
internal sealed class Vault(IDataProtectionProvider protection)
{
    public string Seal<T>(Guid owner, T secret) => ProtectorOf(owner).Protect(JsonSerializer.Serialize(secret));

    /// <summary>Null if it was not sealed for this owner with the server's present keys.</summary>
    public T? TryOpen<T>(Guid owner, string text)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(ProtectorOf(owner).Unprotect(text));
        }
        catch (Exception error) when (error is CryptographicException or FormatException or JsonException)
        {
            return null;
        }
    }

    public T Open<T>(Guid owner, string text)
        where T : class => TryOpen<T>(owner, text)
            ?? throw RefusedException.Conflict("This cannot be decrypted, because the server's keys have changed. Enter it again.");

    private IDataProtector ProtectorOf(Guid owner) => protection.CreateProtector("Spate.Automation.v1", owner.ToString());
}
