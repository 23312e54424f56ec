using System.Collections.Concurrent;
using System.Collections.Immutable;
using Microsoft.Extensions.Logging;
using Spate.Cli.Terminal;

namespace Spate.Cli.Progress;

/// <summary>A running command's results, notes, and the progress and warnings of the torrents that it follows.</summary>
internal sealed class Display : IAsyncDisposable
{
    private const int TorrentsPerTick = 200;
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly IScreen _screen;
    private readonly bool _quiet;
    private readonly PeriodicTimer _ticks = new(Tick);
    private readonly Task _showing;
    private readonly ConcurrentDictionary<Torrent, Func<ProgressRow>?> _replaced = [];
    private ImmutableList<Torrent> _followed = [];

    public Display(LogLevel? level, bool usesDht)
    {
        _quiet = level > LogLevel.Warning;
        _screen = (!_quiet && !Console.IsErrorRedirected ? LiveScreen.TryOpen() : null)
            ?? new PlainScreen(Console.Out, Console.Error, TimeProvider.System);
        _showing = _screen.ShowAsync(Rows, _ticks);

        IReadOnlyList<ProgressRow> Rows()
        {
            // Describing thousands of idle torrents four times a second would take a whole core.
            ImmutableList<Torrent> followed = _followed;
            if (followed.Count >= TorrentsPerTick)
            {
                SlowDown(Tick * (1 + (followed.Count / TorrentsPerTick)));
            }

            return [.. followed.Select(RowOf)];
        }

        ProgressRow RowOf(Torrent torrent) => _replaced.GetValueOrDefault(torrent)?.Invoke() ?? ProgressRow.Of(torrent, usesDht);
    }

    public void Result(string line) => _screen.Result(TerminalText.Safe(line));

    public void Note(string line) => _screen.Note(TerminalText.Safe(line));

    public void Follow(Torrent torrent)
    {
        if (!_quiet)
        {
            ImmutableInterlocked.Update(ref _followed, followed => followed.Add(torrent));
            _ = PassOnWarningsAsync(torrent);
        }
    }

    /// <summary>Shows another row in a torrent's place, or with null its own again.</summary>
    public void Replace(Torrent torrent, Func<ProgressRow>? row) => _replaced[torrent] = row;

    public void Forget(Torrent torrent) => ImmutableInterlocked.Update(ref _followed, followed => followed.Remove(torrent));

    /// <summary>Clears the progress and shows no more of it, so that another program can have the terminal.</summary>
    public Task StopAsync()
    {
        _followed = [];
        _ticks.Dispose();
        return _showing;
    }

    public async ValueTask DisposeAsync() => await StopAsync();

    private void SlowDown(TimeSpan period)
    {
        try
        {
            _ticks.Period = period;
        }
        catch (ObjectDisposedException)
        {
            // The display has just been stopped.
        }
    }

    /// <summary>Ends when the torrent leaves its client.</summary>
    private async Task PassOnWarningsAsync(Torrent torrent)
    {
        await foreach (TorrentEvent change in torrent.WatchAsync())
        {
            if (change is WarningEvent warning && _followed.Contains(torrent))
            {
                Note($"{torrent.Name}: {warning.Message}");
            }
        }
    }
}
