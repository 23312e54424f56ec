using System.Text.Json;
using Spate.Server.Accounts;
using Spate.Server.Hosting;

namespace Spate.Server.Settings;

internal sealed class SettingsFeature : IFeature
{
    public void AddServices(IServiceCollection services) =>
        services.AddHostedService(provider => provider.GetRequiredService<SettingsService>());

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("/settings").WithTags("Settings").RequireAuthorization(Caller.AdminPolicy);
        routes.MapGet("", (Caller caller, SettingsService settings) => ItemList.Of(settings.List(caller)))
            .WithSummary("Lists the settings.");
        routes.MapPatch("", async (
            Caller caller, Dictionary<string, JsonElement> changes, SettingsService settings, CancellationToken token) =>
            ItemList.Of(await settings.UpdateAsync(caller, changes.ToDictionary(pair => pair.Key, pair => pair.Value.ToString()), token)))
            .WithSummary("Changes settings by name.");
    }
}
