using System.Diagnostics;
using Spate.Cli.Progress;
using Spate.Cli.Terminal;

namespace Spate.Cli.Swarms;

/// <summary><c>--timeout</c>: how long a torrent may go without getting anywhere. A slow download is never cut off.</summary>
internal sealed class Patience(TimeSpan? limit, TorrentClient client)
{
    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(200);

    /// <summary>Awaits the work, or fails with what the torrent was waiting for.</summary>
    public async Task WaitAsync(Torrent torrent, Task work)
    {
        (TorrentState, long)? reached = null;
        long since = 0;
        while (limit is { Ticks: > 0 } && await Task.WhenAny(work, Task.Delay(Glance)) != work)
        {
            TorrentStatus status = torrent.Status;
            (TorrentState, long) now = (status.State, status.VerifiedBytes + status.ReceivedBytes - status.WastedBytes);
            if (now != reached || status.State == TorrentState.Checking)
            {
                (reached, since) = (now, Stopwatch.GetTimestamp());
            }
            else if (Stopwatch.GetElapsedTime(since) >= limit)
            {
                string waiting = ProgressRow.Of(torrent, client.Dht is not null).Text;
                throw CommandException.Failed($"Timed out after {Durations.Format(limit.Value)} without progress: {waiting}.");
            }
        }

        await work;
    }
}
