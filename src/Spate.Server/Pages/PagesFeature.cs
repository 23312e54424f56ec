using MudBlazor;
using MudBlazor.Services;
using Spate.Server.Hosting;
using Spate.Server.Pages.Adding;
using Spate.Server.Pages.Shell;

namespace Spate.Server.Pages;

internal sealed class PagesFeature : IFeature
{
    public void AddServices(IServiceCollection services)
    {
        services.AddRazorComponents().AddInteractiveServerComponents()
            .AddHubOptions(hub => hub.MaximumReceiveMessageSize = ServerLimits.RequestBytes);
        services.AddCascadingAuthenticationState().AddScoped<Visitor>().AddScoped<Intake>();
        services.AddResponseCompression(compression => compression.EnableForHttps = true);
        services.AddMudServices(mud =>
        {
            mud.SnackbarConfiguration.PositionClass = Defaults.Classes.Position.BottomCenter;
            mud.SnackbarConfiguration.ShowTransitionDuration = mud.SnackbarConfiguration.HideTransitionDuration = 150;
            mud.SnackbarConfiguration.MaximumOpacity = 100;
            mud.SnackbarConfiguration.MaxDisplayedSnackbars = 3;
        });
    }

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api) =>
        root.MapRazorComponents<App>().AddInteractiveServerRenderMode(circuit =>
        {
            // Secrets and strangers' text share this socket, and compressed sizes would tell of the one through the other.
            circuit.DisableWebSocketCompression = true;
            circuit.ContentSecurityFrameAncestorsPolicy = null; // the app's own policy is stricter
        });
}
