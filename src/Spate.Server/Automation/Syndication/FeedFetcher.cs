using System.Net;
using System.Net.Http.Headers;
using Spate.Server.Accounts;
using Spate.Server.Security;

namespace Spate.Server.Automation.Syndication;

/// <param name="Document">Null if it has not changed since the version that was named.</param>
/// <param name="Version">The entity tag or the date by which to ask next time.</param>
internal sealed record FeedReply(FeedDocument? Document, string? Version);

internal sealed class FeedFetcher(AddressPolicy addresses)
{
    public async Task<FeedDocument> FetchAsync(Caller caller, Uri url, CancellationToken cancellationToken) =>
        (await FetchAsync(caller, url, null, cancellationToken)).Document!;

    public Task<FeedReply> FetchAsync(Caller caller, Uri url, string? known, CancellationToken cancellationToken) =>
        WebAddress.CallAsync(url, AutomationLimits.FetchTimeout, async deadline =>
        {
            using HttpRequestMessage request = WebAddress.Request(HttpMethod.Get, url);
            request.Headers.Accept.ParseAdd("application/rss+xml, application/atom+xml, application/xml, text/xml, */*;q=0.5");
            if (known is not null)
            {
                request.Headers.TryAddWithoutValidation(
                    EntityTagHeaderValue.TryParse(known, out _) ? "If-None-Match" : "If-Modified-Since", known);
            }

            using HttpResponseMessage response =
                await addresses.NetworkFor(caller).Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, deadline);
            if (response.StatusCode == HttpStatusCode.NotModified && known is not null)
            {
                return new FeedReply(null, known);
            }

            byte[] body = response.IsSuccessStatusCode
                ? await ReadAsync(response.Content, deadline)
                : throw WebAddress.Unexpected(url, response);
            return new FeedReply(
                FeedDocument.Parse(body, response.Content.Headers.ContentType?.CharSet, request.RequestUri!),
                response.Headers.ETag?.ToString() ?? response.Content.Headers.LastModified?.ToString("R"));
        }, cancellationToken);

    private static async Task<byte[]> ReadAsync(HttpContent content, CancellationToken cancellationToken)
    {
        try
        {
            await content.LoadIntoBufferAsync(AutomationLimits.DocumentBytes, cancellationToken);
            return await content.ReadAsByteArrayAsync(cancellationToken);
        }
        catch (HttpRequestException error) when (error.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded)
        {
            throw new InvalidDataException($"The feed is larger than {AutomationLimits.DocumentBytes >> 20} MiB.", error);
        }
    }
}
