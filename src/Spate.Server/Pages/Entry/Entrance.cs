using Microsoft.AspNetCore.Http.HttpResults;
using Spate.Server.Accounts;

namespace Spate.Server.Pages.Entry;

internal static class Entrance
{
    /// <summary>Signs the person in and sends them on, but never to another site.</summary>
    public static async Task EnterAsync(HttpContext context, User user, string? returnUrl = null)
    {
        await Sessions.SignInAsync(context, user);
        string root = $"{context.Request.PathBase}/";
        bool isOurs = RedirectHttpResult.IsLocalUrl(returnUrl) && returnUrl.StartsWith(root, StringComparison.Ordinal)
            && System.Text.Ascii.IsValid(returnUrl);
        context.Response.Redirect(isOurs ? returnUrl! : root);
    }
}
