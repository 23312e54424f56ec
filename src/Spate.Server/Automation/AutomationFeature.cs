using Spate.Server.Automation.Feeds;
using Spate.Server.Automation.Hooks;
using Spate.Server.Automation.Search;
using Spate.Server.Automation.Syndication;
using Spate.Server.Automation.Watching;
using Spate.Server.Downloads.Running;
using Spate.Server.Hosting;

namespace Spate.Server.Automation;

internal sealed class AutomationFeature : IFeature
{
    public void AddServices(IServiceCollection services)
    {
        services.AddSingleton<FeedFetcher>().AddSingleton<Tickets>();
        services.AddSingleton<FeedService>().AddSingleton<FeedChecker>().AddSingleton<FeedMemory>();
        services.AddSingleton<IndexerService>().AddSingleton<SearchService>();
        services.AddSingleton<HookService>().AddSingleton<WebhookSender>().AddSingleton<ICompletionHandler, DeliveryQueue>();
        AddWorker<FeedPoller>(services);
        AddWorker<HookRunner>(services);
        AddWorker<WatchFolder>(services);
    }

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api) => AutomationRoutes.Map(api);

    private static void AddWorker<T>(IServiceCollection services)
        where T : BackgroundService => services.AddSingleton<T>().AddHostedService(provider => provider.GetRequiredService<T>());
}
