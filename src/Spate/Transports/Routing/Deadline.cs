namespace Spate.Transports.Routing;

internal static class Deadline
{
    /// <summary>Runs an operation, and turns its running out of time into an <see cref="IOException"/> that names who was silent.</summary>
    public static async Task<T> RunAsync<T>(
        Func<CancellationToken, Task<T>> operation,
        object remote,
        TimeSpan limit,
        TimeProvider time,
        CancellationToken cancellationToken)
    {
        using var timeout = new CancellationTokenSource(limit, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, timeout.Token);
        try
        {
            return await operation(either.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            throw new IOException($"{remote} did not answer within {limit.TotalSeconds:0} s.");
        }
    }
}
