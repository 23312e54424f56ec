using Microsoft.AspNetCore.Http.Features;

namespace Spate.Server.Hosting;

/// <summary>Reads what the framework does not bind by itself.</summary>
internal static class Requests
{
    public static void AllowBody(this HttpRequest request, long? bytes) =>
        request.HttpContext.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = bytes;

    /// <summary>By name only, or numbers and their order would become part of the API. Nothing means the first.</summary>
    public static T Named<T>(string? name, string what)
        where T : struct, Enum => string.IsNullOrEmpty(name) ? default
        : Enum.GetNames<T>().Contains(name.Trim(), StringComparer.OrdinalIgnoreCase) ? Enum.Parse<T>(name, ignoreCase: true)
        : throw RefusedException.Invalid($"The {what} is one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}.");
}
