using Spate.Server.Accounts;
using Spate.Server.Automation;
using Spate.Server.Destinations;
using Spate.Server.Downloads;
using Spate.Server.Files;
using Spate.Server.Media;
using Spate.Server.Pages;
using Spate.Server.QBittorrent;
using Spate.Server.Settings;
using Spate.Server.Sharing;
using Spate.Server.WebTracker;

namespace Spate.Server.Hosting;

/// <summary>One folder of the app: its services and its routes.</summary>
internal interface IFeature
{
    void AddServices(IServiceCollection services);

    /// <param name="root">The app's root. A route needs a signed-in caller unless it says otherwise.</param>
    /// <param name="api">The REST API at <c>/v1</c>, which OpenAPI describes.</param>
    void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api);
}

internal static class Features
{
    public static IFeature[] All() =>
    [
        new SettingsFeature(),
        new AccountsFeature(),
        new DownloadsFeature(),
        new FilesFeature(),
        new MediaFeature(),
        new SharingFeature(),
        new WebTrackerFeature(),
        new QBittorrentFeature(),
        new AutomationFeature(),
        new DestinationsFeature(),
        new MonitoringFeature(),
        new PagesFeature(),
    ];
}
