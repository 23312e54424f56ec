using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using Spate.Limits;

namespace Spate.Transports.WebSeeds;

/// <summary>Judges a web seed's reply by its head, before any of its body is taken for the torrent's data.</summary>
internal static class WebSeedReplies
{
    /// <summary>How many of the wanted bytes the body starts with. A server may give fewer than it was asked for.</summary>
    /// <exception cref="WebSeedException">The body is something else.</exception>
    public static int UsableLength(HttpResponseMessage reply, long offset, int length, long fileLength, string file)
    {
        HttpContentHeaders head = reply.Content.Headers;
        bool isPart = reply.StatusCode == HttpStatusCode.PartialContent;
        if ((isPart ? head.ContentRange?.Length : head.ContentLength) is { } stated && stated != fileLength)
        {
            throw Permanent($"The web seed's {file} has {stated} bytes, not {fileLength}.");
        }

        if (!isPart)
        {
            return offset == 0 ? length : throw Permanent("The web seed ignores Range requests.");
        }

        return head.ContentRange is { From: { } from, To: { } to } && from == offset
            ? (int)Math.Min(length - 1, to - from) + 1
            : throw Permanent($"The web seed sent another range of {file} than was asked for.");
    }

    public static WebSeedException Permanent(string message) => new(message) { IsPermanent = true };

    public static async Task<WebSeedException> RefusalAsync(
        HttpResponseMessage reply, WebSeedKind kind, string what, TimeProvider time, CancellationToken cancellationToken)
    {
        int status = (int)reply.StatusCode;
        TimeSpan? wait = reply.Headers.RetryAfter?.Delta ?? reply.Headers.RetryAfter?.Date - time.GetUtcNow();
        if (kind == WebSeedKind.Pieces && reply.StatusCode == HttpStatusCode.ServiceUnavailable)
        {
            wait ??= await SecondsInBodyAsync(reply, cancellationToken).ConfigureAwait(false);
        }

        return new WebSeedException($"The web seed answered {status} for {what}.")
        {
            IsPermanent = status < 500 && reply.StatusCode is not (HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests),
            RetryAfter = wait > TransportLimits.MaxWebSeedRetryAfter ? TransportLimits.MaxWebSeedRetryAfter
                : wait < TimeSpan.Zero ? TimeSpan.Zero
                : wait,
        };
    }

    private static async Task<TimeSpan?> SecondsInBodyAsync(HttpResponseMessage reply, CancellationToken cancellationToken)
    {
        byte[] start = new byte[16];
        Stream body = await reply.Content.ReadAsStreamAsync(cancellationToken).ConfigureAwait(false);
        int count = await body.ReadAtLeastAsync(start, start.Length, throwOnEndOfStream: false, cancellationToken).ConfigureAwait(false);
        return int.TryParse(Encoding.ASCII.GetString(start, 0, count), CultureInfo.InvariantCulture, out int seconds)
            ? TimeSpan.FromSeconds(seconds)
            : null;
    }
}
