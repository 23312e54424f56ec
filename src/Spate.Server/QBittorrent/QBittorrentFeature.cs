using Microsoft.AspNetCore.Authentication;
using Spate.Server.Hosting;
using Spate.Server.QBittorrent.Routes;

namespace Spate.Server.QBittorrent;

/// <summary>qBittorrent's Web API, for the programs that know no other.</summary>
internal sealed class QBittorrentFeature : IFeature
{
    public void AddServices(IServiceCollection services)
    {
        services.AddSingleton<Logins>().AddSingleton<LabelStore>().AddSingleton<TorrentList>().AddSingleton<SyncHistory>();
        services.AddSingleton<AppRoutes>().AddSingleton<AddRoute>().AddSingleton<ListRoutes>().AddSingleton<DetailRoutes>();
        services.AddSingleton<CommandRoutes>().AddSingleton<LabelRoutes>();
        services.AddAuthentication().AddScheme<AuthenticationSchemeOptions, LoginAuthentication>(LoginAuthentication.Name, null);
    }

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api)
    {
        var methods = new ApiMethods(root.MapGroup("/api/v2").ExcludeFromDescription()
            .RequireAuthorization(policy => policy.AddAuthenticationSchemes(LoginAuthentication.Name).RequireAuthenticatedUser()));
        IServiceProvider services = root.ServiceProvider;
        services.GetRequiredService<Logins>().Map(methods);
        services.GetRequiredService<AppRoutes>().Map(methods);
        services.GetRequiredService<AddRoute>().Map(methods);
        services.GetRequiredService<ListRoutes>().Map(methods);
        services.GetRequiredService<DetailRoutes>().Map(methods);
        services.GetRequiredService<CommandRoutes>().Map(methods);
        services.GetRequiredService<LabelRoutes>().Map(methods);
        methods.Read("{**unknown}", _ => throw RefusedException.NotFound("method"));
    }
}
