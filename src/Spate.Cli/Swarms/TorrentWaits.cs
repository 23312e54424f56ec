using System.Runtime.ExceptionServices;

namespace Spate.Cli.Swarms;

internal static class TorrentWaits
{
    /// <summary>
    /// Lets a torrent run. True if a seeding limit ended it, and false if a signal did, which is how seeding and streaming usually end.
    /// Throws the cause if it fails.
    /// </summary>
    public static async Task<bool> RunUntilStoppedAsync(this Torrent torrent, CancellationToken cancellationToken)
    {
        try
        {
            await using IAsyncEnumerator<TorrentEvent> changes =
                torrent.WatchAsync(cancellationToken).GetAsyncEnumerator(cancellationToken);
            while (torrent.Status.State is not (TorrentState.Paused or TorrentState.Failed) && await changes.MoveNextAsync())
            {
            }
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            return false;
        }

        if (torrent.Status.Error is { } error)
        {
            ExceptionDispatchInfo.Throw(error);
        }

        return true;
    }
}
