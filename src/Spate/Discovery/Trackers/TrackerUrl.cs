namespace Spate.Discovery.Trackers;

/// <summary>Private trackers put a user's passkey in the path, query or user name. These keep it out of messages.</summary>
internal static class TrackerUrl
{
    private const int ShortestSecret = 6;

    public static string NameOf(Uri url) => $"{url.Scheme}://{url.Authority}";

    /// <summary>Takes the URL's secrets out of a message, since trackers and proxies like to quote the request.</summary>
    public static string Redact(string message, Uri url)
    {
        IEnumerable<string> secrets = url.AbsolutePath.Split('/')
            .Where(segment => !segment.StartsWith("announce", StringComparison.Ordinal))
            .Concat(url.Query.Split('?', '&').Select(pair => pair[(pair.IndexOf('=') + 1)..]))
            .Concat(url.UserInfo.Split(':'))
            .SelectMany(part => new[] { part, Uri.UnescapeDataString(part) })
            .Where(part => part.Length >= ShortestSecret);
        return secrets.Aggregate(message, (text, secret) => text.Replace(secret, "***", StringComparison.OrdinalIgnoreCase));
    }
}
