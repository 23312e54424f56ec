using System.Security.Cryptography;
using System.Text;

namespace Spate.WebRtc.Ice;

/// <summary>One side's name and password for connectivity checks.</summary>
internal sealed record IceCredentials(string Name, string Password)
{
    public byte[] Key => Encoding.UTF8.GetBytes(Password);

    public static IceCredentials Create() => new(RandomNumberGenerator.GetHexString(12), RandomNumberGenerator.GetHexString(32));
}
