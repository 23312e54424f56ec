using System.Net;
using System.Net.Http.Headers;
using System.Text;

namespace Spate.Shared;

internal static class UrlCredentials
{
    // The user:password@ of a URL, unescaped.
    public static NetworkCredential? Of(Uri url)
    {
        string[] parts = url.UserInfo.Split(':', 2);
        return url.UserInfo.Length == 0
            ? null
            : new NetworkCredential(Uri.UnescapeDataString(parts[0]), Uri.UnescapeDataString(parts.ElementAtOrDefault(1) ?? ""));
    }

    public static AuthenticationHeaderValue ToBasic(this NetworkCredential credentials) =>
        new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{credentials.UserName}:{credentials.Password}")));
}
