using Microsoft.Extensions.DependencyInjection;
using Spate.Server.Destinations;
using Spate.Server.Downloads;
using Spate.Server.Downloads.Stages;

namespace Spate.Server.Tests.Fixtures;

/// <summary>An uploading stage that does what the test says.</summary>
internal sealed class HeldStage : IDownloadStage
{
    private int _runs;

    public Func<StageContext, CancellationToken, Task> Work { get; set; } = (_, stop) => Task.Delay(Timeout.Infinite, stop);

    public int Runs => _runs;

    public DownloadState State => DownloadState.Uploading;

    /// <summary>Takes the real stage's place.</summary>
    public IServiceCollection Replace(IServiceCollection services)
    {
        services.Remove(services.Single(service => service.ImplementationType == typeof(UploadStage)));
        return services.AddSingleton<IDownloadStage>(this);
    }

    public bool AppliesTo(DownloadRow row) => row.Destination is not null;

    public Task RunAsync(StageContext context, CancellationToken cancellationToken)
    {
        Interlocked.Increment(ref _runs);
        return Work(context, cancellationToken);
    }
}
