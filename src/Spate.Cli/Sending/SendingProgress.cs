using System.Diagnostics;
using Spate.Cli.Progress;
using Spate.Cli.Terminal;
using Spate.Server.Destinations;

namespace Spate.Cli.Sending;

/// <summary>A torrent's row on the display while it is sent on.</summary>
internal sealed class SendingProgress(Torrent torrent)
{
    private readonly Lock _lock = new();
    private DeliveryProgress _latest;
    private (long Time, long Sent, long Speed) _sample = (Stopwatch.GetTimestamp(), 0, 0);

    public void Report(DeliveryProgress progress)
    {
        lock (_lock)
        {
            _latest = progress;
        }
    }

    public ProgressRow Row()
    {
        lock (_lock)
        {
            (long sent, long total, string? note) = _latest;
            if (Stopwatch.GetElapsedTime(_sample.Time).TotalSeconds is >= 1 and double seconds)
            {
                _sample = (Stopwatch.GetTimestamp(), sent, (long)(Math.Max(0, sent - _sample.Sent) / seconds));
            }

            string text = note ?? $"sending, {Sizes.Format(sent)} of {Sizes.Format(total)}, {Sizes.Format(_sample.Speed)}/s";
            double fraction = Math.Clamp((double)sent / Math.Max(1, total), 0, 1);
            return new ProgressRow(this, TerminalText.Safe(torrent.Name), TorrentState.Downloading, fraction, TerminalText.Safe(text));
        }
    }
}
