namespace Spate.Server.Concurrency;

/// <summary>Wakes those who wait for a change. Take <see cref="Next"/> before looking at the state, and no change is missed.</summary>
internal sealed class Signal
{
    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Next => Volatile.Read(ref _next).Task;

    public void Raise() =>
        Interlocked.Exchange(ref _next, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();

    /// <summary>Waits for a change, but no longer than <paramref name="limit"/>.</summary>
    public static async Task WaitAsync(Task change, TimeSpan limit, TimeProvider time, CancellationToken cancellationToken)
    {
        await change.WaitAsync(limit, time, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellationToken.ThrowIfCancellationRequested();
    }
}
