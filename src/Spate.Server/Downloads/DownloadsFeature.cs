using Spate.Server.Downloads.Adding;
using Spate.Server.Downloads.Routes;
using Spate.Server.Downloads.Running;
using Spate.Server.Downloads.Stages;
using Spate.Server.Downloads.Transfers;
using Spate.Server.Hosting;
using Spate.Server.Security;

namespace Spate.Server.Downloads;

internal sealed class DownloadsFeature : IFeature
{
    public void AddServices(IServiceCollection services)
    {
        services.AddSingleton<IDownloadService, DownloadService>().AddSingleton<DownloadLister>().AddSingleton<DownloadInspector>();
        services.AddSingleton<DownloadRegistry>().AddSingleton<DownloadStore>().AddSingleton<StoredTorrents>().AddSingleton<Quotas>();
        services.AddSingleton<ChangeFeed>().AddSingleton<Snapshots>().AddSingleton<DownloadMetrics>();
        services.AddSingleton<DownloadIntake>().AddSingleton<UploadIntake>().AddSingleton<SourceReader>().AddSingleton<AddressPolicy>();
        services.AddSingleton<DownloadRunner>().AddSingleton<WorkQueue>().AddSingleton<DiskRoom>().AddSingleton<Retention>();
        services.AddSingleton<DownloadControl>().AddSingleton<FileSelection>().AddSingleton<DownloadRemover>()
            .AddSingleton<TrackerEditor>();
        services.AddSingleton(Engine.Create).AddSingleton<TransferHost>().AddSingleton<TransferOpener>().AddSingleton<TransferMonitor>();
        services.AddSingleton<IDownloadStage, MetadataStage>().AddSingleton<IDownloadStage, FetchStage>()
            .AddSingleton<IDownloadStage, ZipStage>();

        // In this order: the later ones count on the rows having been loaded.
        services.AddHostedService<DownloadLifetime>().AddHostedService(provider => provider.GetRequiredService<TransferMonitor>());
        services.AddHostedService<Housekeeper>().AddHostedService<CompletionAnnouncer>();
    }

    public void MapRoutes(IEndpointRouteBuilder root, IEndpointRouteBuilder api)
    {
        root.ServiceProvider.GetRequiredService<DownloadMetrics>();
        DownloadRoutes.Map(api);
    }
}
