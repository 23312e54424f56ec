using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Spate.Server.Destinations.Gofile;

/// <summary>Opens Gofile's envelope. Its status decides, since an error can come with HTTP 200.</summary>
internal static partial class GofileReply
{
    public const string NotFound = "error-notFound";

    private static readonly TimeSpan RateLimitPause = TimeSpan.FromSeconds(5);
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static JsonElement DataOf(HttpResponseMessage response, byte[] body)
    {
        JsonElement reply = Parse(body);
        string status = StatusOf(reply);
        if (status == "ok" && response.IsSuccessStatusCode)
        {
            return reply.TryGetProperty("data", out JsonElement data) ? data : default;
        }

        int code = (int)response.StatusCode;
        bool isLimited = status == "error-rateLimit" || response.StatusCode == HttpStatusCode.TooManyRequests;
        TimeSpan? asked = response.Headers.RetryAfter?.Delta ?? (response.Headers.RetryAfter?.Date - DateTimeOffset.UtcNow);
        throw new GofileException(status, status is "" or "ok" ? $"Gofile gave no usable reply (HTTP {code})." : Describe(status))
        {
            IsTransient = isLimited || code is 408 or 500 or 502 or 503 or 504 or 509,
            RetryAfter = asked ?? (isLimited ? RateLimitPause : null),
        };
    }

    public static T As<T>(this JsonElement data)
        where T : class
    {
        try
        {
            return (data.ValueKind == JsonValueKind.Object ? data.Deserialize<T>(Json) : null) ?? throw new JsonException();
        }
        catch (JsonException)
        {
            throw new GofileException("", "Gofile's reply lacks something that it should hold.");
        }
    }

    /// <summary>Empty for anything but a short word, so that no reply can put its own text, or a token, into a message.</summary>
    public static string StatusOf(JsonElement reply) =>
        reply.ValueKind == JsonValueKind.Object && reply.TryGetProperty("status", out JsonElement status)
        && status.ValueKind == JsonValueKind.String && StatusPattern().IsMatch(status.GetString()!)
            ? status.GetString()!
            : "";

    public static string Describe(string status) => status switch
    {
        "error-token" or "error-wrongToken" => "Gofile does not accept the token.",
        "error-notPremium" => "Gofile allows this only to premium accounts.",
        "error-owner" or "error-notOwner" => "The folder or file at Gofile belongs to another account.",
        NotFound => "Gofile has no such folder or file.",
        "error-rateLimit" => "Gofile asks for fewer requests.",
        _ when status.StartsWith("error-limit", StringComparison.Ordinal) => "The Gofile account is full.",
        _ => $"Gofile refused with {status}.",
    };

    private static JsonElement Parse(byte[] body)
    {
        try
        {
            return JsonElement.Parse(body);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    [GeneratedRegex(@"^(ok|error-[A-Za-z0-9-]{1,24})\z")]
    private static partial Regex StatusPattern();
}
