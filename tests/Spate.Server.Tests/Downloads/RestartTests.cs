using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Spate.Server.Hosting;

namespace Spate.Server.Tests.Downloads;

public sealed class RestartTests
{
    [Fact]
    public async Task The_api_lists_every_download_before_the_first_seed_is_back_in_the_engine()
    {
        const int Count = 30;
        Func<IServiceProvider, Task> onceListening = _ => Task.CompletedTask;
        await using TestServer server = await TestServer.StartAsync(
            services => services.AddHostedService(provider => new StartWatcher(() => onceListening(provider))));
        await Task.WhenAll(Enumerable.Range(0, Count).Select(number => server.Admin.SeedAsync(($"{number}.bin", [1]))));
        (int Listed, int InEngine) atFirst = default;
        onceListening = async provider => atFirst = (
            (int)(await server.Admin.At(provider.GetRequiredService<Links>().Local).GetAsync("v1/downloads?state=done"))["total"],
            provider.GetRequiredService<TorrentClient>().Torrents.Count);

        await server.RestartAsync();

        Assert.Equal((Count, 0), atFirst);
        await Wait.UntilAsync(() => server.Get<TorrentClient>().Torrents.Count(seed => seed.Status.State == TorrentState.Seeding) == Count);
    }

    private sealed class StartWatcher(Func<Task> started) : IHostedLifecycleService
    {
        public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StartedAsync(CancellationToken cancellationToken) => started();

        public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
