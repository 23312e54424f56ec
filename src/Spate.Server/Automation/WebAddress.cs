using Spate.Shared;

namespace Spate.Server.Automation;

/// <summary>The URLs of feeds, indexers and webhooks. Any part but the host can be a secret, so messages name only the host.</summary>
internal static class WebAddress
{
    public static Uri Parse(string? text)
    {
        text = text?.Trim().Trim('"', '\'', '<', '>', '“', '”', ' ') ?? "";
        return text.Length > AutomationLimits.UrlLength
            ? throw RefusedException.Invalid($"A URL has at most {AutomationLimits.UrlLength} characters.")
            : TryParse(text) ?? throw RefusedException.Invalid("Give a URL that starts with http:// or https://.");
    }

    public static Uri? TryParse(string? text) =>
        Uri.TryCreate(text, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https" ? url : null;

    /// <summary>A name and password in the URL become Basic credentials.</summary>
    public static HttpRequestMessage Request(HttpMethod method, Uri url)
    {
        var request = new HttpRequestMessage(method, url);
        request.Headers.Authorization = UrlCredentials.Of(url)?.ToBasic();
        return request;
    }

    /// <summary>Runs an exchange with a server, and turns each way in which the network can fail it into a refusal.</summary>
    public static async Task<T> CallAsync<T>(
        Uri url, TimeSpan limit, Func<CancellationToken, Task<T>> exchange, CancellationToken cancellationToken)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        deadline.CancelAfter(limit);
        try
        {
            return await exchange(deadline.Token);
        }
        catch (Exception error) when (error is not (RefusedException or OperationCanceledException))
        {
            // HttpClient's own exception is not all: odd redirects and broken compression each throw their own kind.
            throw RefusedException.Invalid($"{url.Host}: {error.Message}");
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            throw RefusedException.Invalid($"{url.Host} did not answer within {limit.TotalSeconds} seconds.");
        }
    }

    public static RefusedException Unexpected(Uri url, HttpResponseMessage response) =>
        RefusedException.Invalid($"{url.Host} answered {(int)response.StatusCode} ({response.StatusCode}).");
}
