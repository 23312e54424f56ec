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

    /// <summary>Waits for a long response, and breaks it off if the right to it ends first.</summary>
    public static async Task SendUntilAsync(this HttpContext context, Task sending, Func<CancellationToken, Task> waitForEnd)
    {
        using var over = new CancellationTokenSource();
        Task ended = waitForEnd(over.Token);
        if (await Task.WhenAny(sending, ended) == ended)
        {
            context.Abort();
        }

        await over.CancelAsync();
        await sending;
    }

    public static RouteHandlerBuilder MapGetAndHead(this IEndpointRouteBuilder routes, string pattern, Delegate handler) =>
        routes.MapMethods(pattern, [HttpMethods.Get, HttpMethods.Head], handler);
}
