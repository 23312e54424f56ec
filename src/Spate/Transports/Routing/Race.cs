namespace Spate.Transports.Routing;

/// <summary>Tries several ways to one place, each with a head start on the next, and keeps the first that works.</summary>
internal static class Race
{
    /// <summary>An attempt starts when the one before it fails or has had its head start. Late winners are disposed.</summary>
    /// <exception cref="IOException">All failed or ran out of time; the first attempt's reason is given.</exception>
    public static async Task<T> FirstAsync<T>(
        IReadOnlyList<Func<CancellationToken, Task<T>>> attempts,
        TimeSpan headStart,
        TimeProvider time,
        CancellationToken cancellationToken)
        where T : IDisposable
    {
        if (attempts.Count == 1)
        {
            return await attempts[0](cancellationToken).ConfigureAwait(false);
        }

        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        List<Task<T>> running = [];
        IOException? failure = null;
        try
        {
            for (int next = 0; next < attempts.Count || running.Count > 0;)
            {
                cancellationToken.ThrowIfCancellationRequested();
                if (next < attempts.Count)
                {
                    running.Add(attempts[next++](over.Token));
                }

                Task turn = Task.Delay(next < attempts.Count ? headStart : Timeout.InfiniteTimeSpan, time, over.Token);
                if (await Task.WhenAny([.. running, turn]).ConfigureAwait(false) is Task<T> finished && running.Remove(finished))
                {
                    try
                    {
                        return await finished.ConfigureAwait(false);
                    }
                    catch (IOException error)
                    {
                        failure ??= error;
                    }
                }
            }

            throw failure!;
        }
        finally
        {
            await over.CancelAsync().ConfigureAwait(false);
            running.ForEach(loser => _ = DiscardAsync(loser));
        }
    }

    private static async Task DiscardAsync<T>(Task<T> loser)
        where T : IDisposable
    {
        await ((Task)loser).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (loser.IsCompletedSuccessfully)
        {
            loser.Result.Dispose();
        }
    }
}
