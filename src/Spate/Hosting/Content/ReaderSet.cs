using Spate.Picking;

namespace Spate.Hosting;

/// <summary>
/// A torrent's open streams: tells the swarm where they are, and wakes them when their data has come. Call under the gate.
/// </summary>
internal sealed class ReaderSet(TorrentSession session, ReadWindows windows)
{
    private readonly Dictionary<ReadWindow, TaskCompletionSource> _waiting = [];

    public ReadWindows Windows { get; } = windows;

    /// <summary>The open streams, whether they have read yet or not.</summary>
    public int Count { get; set; }

    public void Move(ReadWindow window, long position)
    {
        int lastBefore = window.Last;
        if (lastBefore < 0)
        {
            Windows.Add(window);
        }

        bool isSeek = window.MoveTo(position, Windows.MaxPieces);
        if (session.State.Downloader is not { } downloader
            || (!isSeek && window.Last == lastBefore)
            || !Lacks(window, downloader.Board.Inventory))
        {
            return;
        }

        if (isSeek)
        {
            session.Swarm.ReviewAppetite();
            downloader.Replan(readersOnly: true);
        }
        else
        {
            downloader.OnWantingMore();
        }
    }

    /// <summary>Stops fetching for a reader.</summary>
    public void Release(ReadWindow window)
    {
        if (_waiting.Remove(window, out TaskCompletionSource? waiter))
        {
            waiter.SetResult();
        }

        if (Windows.All.Remove(window))
        {
            session.State.Downloader?.Replan(readersOnly: false);
        }
    }

    public Task Await(ReadWindow window) =>
        (_waiting[window] = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    public void Wake(int piece)
    {
        foreach ((ReadWindow window, TaskCompletionSource waiter) in _waiting)
        {
            if (window.First == piece)
            {
                _waiting.Remove(window);
                waiter.SetResult();
            }
        }
    }

    public void WakeAll()
    {
        foreach (TaskCompletionSource waiter in _waiting.Values)
        {
            waiter.SetResult();
        }

        _waiting.Clear();
    }

    private static bool Lacks(ReadWindow window, Inventory inventory)
    {
        int piece = window.Last;
        while (piece >= window.First && inventory.Have[piece])
        {
            piece--;
        }

        return piece >= window.First;
    }
}
