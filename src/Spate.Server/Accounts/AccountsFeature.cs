using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Cookies;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Identity;
using Spate.Server.Hosting;
using Spate.Server.Security;

namespace Spate.Server.Accounts;

internal sealed class AccountsFeature : IFeature
{
    private const string EitherScheme = "either";

    public void AddServices(IServiceCollection services)
    {
        services.AddSingleton<IPasswordHasher<User>, PasswordHasher<User>>().AddSingleton<Passwords>().AddSingleton<LoginThrottle>();
        services.AddSingleton<Sessions>().AddSingleton<TokenService>().AddSingleton<InviteService>().AddSingleton<MemberService>();
        services.AddAntiforgery(antiforgery => antiforgery.Cookie.Name = "spate-forms");
        services.AddAuthentication(EitherScheme)
            .AddPolicyScheme(EitherScheme, null, either => either.ForwardDefaultSelector =
                context => TokenAuthentication.TokenIn(context) is null ? Sessions.Scheme : TokenAuthentication.Name)
            .AddScheme<AuthenticationSchemeOptions, TokenAuthentication>(TokenAuthentication.Name, null)
            .AddCookie(Sessions.Scheme, ConfigureCookie);
        services.AddAuthorizationBuilder()
            .SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireAuthenticatedUser().Build())
            .AddPolicy(Caller.AdminPolicy, policy => policy.RequireRole(Caller.AdminRole));
    }

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api)
    {
        AccountRoutes.Map(api);
        root.MapPost("/logout", SignOutAsync).AllowAnonymous();
    }

    private static async Task SignOutAsync(HttpContext context)
    {
        if (!await context.RequestServices.GetRequiredService<IAntiforgery>().IsRequestValidAsync(context)
            && Caller.From(context.User) is not null)
        {
            throw RefusedException.Invalid("This form has expired. Reload the page and try again.");
        }

        await context.SignOutAsync(Sessions.Scheme);
        context.Response.Redirect($"{context.Request.PathBase}/login");
    }

    private static void ConfigureCookie(CookieAuthenticationOptions cookie)
    {
        cookie.Cookie.Name = "spate-login";
        cookie.ExpireTimeSpan = ServerLimits.LoginLife;
        cookie.Events.OnValidatePrincipal = async check =>
        {
            // A browser always says where such a request comes from, and the guard has checked what it said.
            IHeaderDictionary headers = check.Request.Headers;
            bool unvouched = BrowserGuard.CanChangeSomething(check.HttpContext) && IsForPrograms(check.Request)
                && headers.Origin.Count == 0 && !headers.ContainsKey("Sec-Fetch-Site");
            if (unvouched || !await check.HttpContext.RequestServices.GetRequiredService<Sessions>().IsCurrentAsync(check.Principal!))
            {
                check.RejectPrincipal();
            }
        };
        cookie.Events.OnRedirectToLogin = redirect =>
        {
            HttpRequest request = redirect.Request;
            if (IsForPrograms(request))
            {
                return redirect.HttpContext.ChallengeAsync(TokenAuthentication.Name);
            }

            // A relative address survives a proxy that rewrites the Host header.
            string back = $"{request.PathBase}{request.Path}{request.QueryString}";
            redirect.Response.Redirect($"{request.PathBase}/login?returnUrl={Uri.EscapeDataString(back)}");
            return Task.CompletedTask;
        };
        cookie.Events.OnRedirectToAccessDenied = redirect =>
            Results.Problem("Only an admin may do this.", statusCode: StatusCodes.Status403Forbidden).ExecuteAsync(redirect.HttpContext);
    }

    private static bool IsForPrograms(HttpRequest request) =>
        request.Path.StartsWithSegments("/v1") || request.Path.StartsWithSegments("/api") || request.Path.StartsWithSegments("/metrics");
}
