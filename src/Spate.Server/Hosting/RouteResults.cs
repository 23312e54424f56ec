using Microsoft.AspNetCore.Http.HttpResults;

namespace Spate.Server.Hosting;

internal static class RouteResults
{
    /// <summary>Answers 204 once the work is done.</summary>
    public static async Task<NoContent> NoContent(this Task work)
    {
        await work;
        return TypedResults.NoContent();
    }

    public static RouteHandlerBuilder MapGetAndHead(this IEndpointRouteBuilder routes, string pattern, Delegate handler) =>
        routes.MapMethods(pattern, [HttpMethods.Get, HttpMethods.Head], handler);
}
