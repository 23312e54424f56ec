using System.Text;
using System.Text.Unicode;
using Spate.Server.Hosting;

namespace Spate.Server.Accounts;

internal static class AccountRoutes
{
    public static void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder own = api.MapGroup("").WithTags("Account");
        own.MapPost("/tokens", CreateTokenAsync).AllowAnonymous()
            .WithSummary("Makes a token, given Basic credentials.");
        own.MapGet("/tokens", async (Caller caller, TokenService tokens) => ItemList.Of(await tokens.ListAsync(caller)))
            .WithSummary("Lists your tokens.");
        own.MapDelete("/tokens/{id:guid}", (Caller caller, Guid id, TokenService tokens) => tokens.RevokeAsync(caller, id).NoContent())
            .WithSummary("Revokes a token.");
        own.MapGet("/account", (Caller caller, MemberService members) => members.GetOwnAsync(caller))
            .WithSummary("Your account and quota.");
        own.MapPut("/account/password", (Caller caller, PasswordChange change, Passwords passwords) =>
            passwords.ChangeAsync(caller, change.Current, change.Password).NoContent())
            .WithSummary("Changes your password.");
        own.MapPost("/account", async (Joining joining, InviteService invites, MemberService members) => TypedResults.Created(
            (string?)null,
            await members.GetOwnAsync((await invites.AcceptAsync(joining.Token, joining.Name, joining.Password)).ToCaller())))
            .AllowAnonymous().WithSummary("Makes an account, given the token of an invitation or of the set-up link.");

        RouteGroupBuilder admin = api.MapGroup("").WithTags("Members").RequireAuthorization(Caller.AdminPolicy);
        admin.MapGet("/members", async (Caller caller, MemberService members) => ItemList.Of(await members.ListAsync(caller)))
            .WithSummary("Lists the accounts.");
        admin.MapPut("/members/{id:guid}", (Caller caller, Guid id, Membership terms, MemberService members) =>
            members.UpdateAsync(caller, id, terms.IsAdmin, terms.Quota))
            .WithSummary("Sets a member's role and quota.");
        admin.MapPut("/members/{id:guid}/password", (Caller caller, Guid id, PasswordReset reset, Passwords passwords) =>
            passwords.ResetAsync(caller, id, reset.Password).NoContent())
            .WithSummary("Sets a member's password.");
        admin.MapDelete(
            "/members/{id:guid}", (Caller caller, Guid id, MemberService members) => members.RemoveAsync(caller, id).NoContent())
            .WithSummary("Deletes an account with its downloads.");
        admin.MapPost("/invites", async (Caller caller, Invitation? terms, InviteService invites) =>
            TypedResults.Created((string?)null, await invites.CreateAsync(caller, terms?.Note, terms?.IsAdmin ?? false, terms?.Quota)))
            .WithSummary("Invites someone.");
        admin.MapGet("/invites", async (Caller caller, InviteService invites) => ItemList.Of(await invites.ListAsync(caller)))
            .WithSummary("Lists the open invitations.");
        admin.MapDelete(
            "/invites/{id:guid}", (Caller caller, Guid id, InviteService invites) => invites.RevokeAsync(caller, id).NoContent())
            .WithSummary("Revokes an invitation.");
    }

    private static async Task<TokenView> CreateTokenAsync(HttpContext context, string? name, Passwords passwords, TokenService tokens)
    {
        User? user = BasicCredentials(context.Request) is [string login, string password]
            ? await passwords.CheckAsync(login, password, context.Connection.RemoteIpAddress, context.RequestAborted)
            : throw new RefusedException(StatusCodes.Status401Unauthorized, "Send your name and password as Basic credentials.");
        return user is null
            ? throw new RefusedException(StatusCodes.Status401Unauthorized, "The name or the password is wrong.")
            : await tokens.CreateAsync(user.ToCaller(), name, context.RequestAborted);
    }

    private static string[] BasicCredentials(HttpRequest request)
    {
        string header = request.Headers.Authorization.ToString();
        byte[] bytes = new byte[header.Length];
        if (!header.StartsWith("Basic ", StringComparison.OrdinalIgnoreCase)
            || !Convert.TryFromBase64String(header[6..], bytes, out int length))
        {
            return [];
        }

        // Clients differ in how they encode what is not ASCII.
        return (Utf8.IsValid(bytes.AsSpan(0, length)) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes, 0, length).Split(':', 2);
    }

    private sealed record PasswordChange(string Current = "", string Password = "");

    private sealed record PasswordReset(string Password = "");

    private sealed record Joining(string Token = "", string Name = "", string Password = "");

    /// <summary>Both must be given: a quota that was only forgotten must not be lifted.</summary>
    private sealed record Membership
    {
        public required bool IsAdmin { get; init; }

        public required long? Quota { get; init; }
    }

    private sealed record Invitation(string? Note = null, bool IsAdmin = false, long? Quota = null);
}
