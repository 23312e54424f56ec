using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Spate.Server.Accounts;
using Spate.Server.Security;
using Spate.Transports;

namespace Spate.Server.Automation.Hooks;

internal sealed record Webhook(Uri Url, byte[] Key);

/// <summary>Posts events, signed as the Standard Webhooks specification says.</summary>
internal sealed class WebhookSender(AddressPolicy addresses, TimeProvider time)
{
    /// <summary>Gives the receiver's answer, and refuses unless that is a success.</summary>
    public Task<string> SendAsync(Caller owner, Webhook webhook, Guid id, string body, CancellationToken cancellationToken) =>
        WebAddress.CallAsync(webhook.Url, AutomationLimits.WebhookTimeout, async deadline =>
        {
            string timestamp = time.GetUtcNow().ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
            byte[] signature = HMACSHA256.HashData(webhook.Key, Encoding.UTF8.GetBytes($"{id}.{timestamp}.{body}"));
            using HttpRequestMessage request = WebAddress.Request(HttpMethod.Post, webhook.Url);
            request.Content = new StringContent(body, Encoding.UTF8, "application/json");
            request.Headers.Add("User-Agent", "Spate");
            request.Headers.Add("webhook-id", id.ToString());
            request.Headers.Add("webhook-timestamp", timestamp);
            request.Headers.Add("webhook-signature", $"v1,{Convert.ToBase64String(signature)}");

            using HttpMessageInvoker http = WithoutRedirects(addresses.NetworkFor(owner));
            using HttpResponseMessage response = await http.SendAsync(request, deadline);
            return response.IsSuccessStatusCode
                ? $"{webhook.Url.Host} answered {(int)response.StatusCode}."
                : throw WebAddress.Unexpected(webhook.Url, response);
        }, cancellationToken);

    // A redirect would turn the POST into a GET, whose success would pass for a delivery.
    private static HttpMessageInvoker WithoutRedirects(INetwork network) => new(new SocketsHttpHandler
    {
        ConnectCallback = (context, token) => network.ConnectAsync(context.DnsEndPoint.Host, context.DnsEndPoint.Port, token),
        AllowAutoRedirect = false,
        UseProxy = false,
    });
}
