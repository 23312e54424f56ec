using Polly;
using Polly.Retry;

namespace Spate.Server.Destinations.Sending;

/// <summary>How long a destination may keep quiet, and how often a request is made again.</summary>
internal sealed record Patience(TimeSpan Stall, int Retries, TimeSpan FirstPause)
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestAskedPause = TimeSpan.FromMinutes(15);

    public static Patience Usual { get; } = new(TimeSpan.FromMinutes(2), Retries: 10, TimeSpan.FromSeconds(1));

    /// <summary>For what someone sits and waits for.</summary>
    public static Patience Brief { get; } = Usual with { Retries = 2 };

    /// <summary>What it gives up on is no longer transient, so that retries around retries do not multiply.</summary>
    public async Task<T> RetryAsync<T>(Func<CancellationToken, Task<T>> attempt, Action<string>? explain, CancellationToken stop)
    {
        ResiliencePipeline retries = new ResiliencePipelineBuilder().AddRetry(new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<DestinationException>(error => error.IsTransient),
            MaxRetryAttempts = Retries,
            BackoffType = DelayBackoffType.Exponential,
            Delay = FirstPause,
            MaxDelay = LongestPause,
            UseJitter = true,
            DelayGenerator = retry => new(PauseAskedBy(retry.Outcome.Exception, retry.AttemptNumber)),
            OnRetry = retry =>
            {
                explain?.Invoke($"{retry.Outcome.Exception!.Message} Trying again in {Math.Ceiling(retry.RetryDelay.TotalSeconds)} s.");
                return default;
            },
        }).Build();
        try
        {
            return await retries.ExecuteAsync(async token => await attempt(token), stop);
        }
        catch (DestinationException error) when (error.IsTransient)
        {
            stop.ThrowIfCancellationRequested();
            throw new DestinationException(error.Message);
        }
    }

    /// <summary>What the service asks for comes on top of a pause that still grows.</summary>
    private TimeSpan? PauseAskedBy(Exception? error, int attempt) => error is DestinationException { RetryAfter: { } asked }
        ? TimeSpan.FromTicks(
            Math.Clamp(asked.Ticks, 0, LongestAskedPause.Ticks) + Math.Min(FirstPause.Ticks << attempt, LongestPause.Ticks))
        : null;
}
