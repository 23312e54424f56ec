using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace Spate.Server.Security;

internal static class Secrets
{
    /// <summary>192 random bits, fit for a URL.</summary>
    public static string New() => Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(24));

    /// <summary>What the database keeps in a secret's place.</summary>
    public static string Hash(string secret) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));
}
