using Microsoft.AspNetCore.Http;

namespace Spate.AspNetCore;

internal static class Refusals
{
    public static Task RefuseAsync(this HttpContext context, int status, string reason)
    {
        context.Response.Clear();
        context.Response.StatusCode = status;
        context.Response.ContentType = "text/plain; charset=utf-8";
        return context.Response.WriteAsync(reason + "\n");
    }

    /// <summary>The cause is left out, since it may name the server's folders.</summary>
    public static Task FailAsync(this HttpContext context)
    {
        if (!context.Response.HasStarted)
        {
            return context.RefuseAsync(StatusCodes.Status503ServiceUnavailable, "The torrent has failed or has been removed.");
        }

        context.Abort();
        return Task.CompletedTask;
    }
}
