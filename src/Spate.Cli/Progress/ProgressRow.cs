using System.Globalization;
using Spate.Cli.Terminal;
using Spate.Discovery.Trackers;

namespace Spate.Cli.Progress;

/// <summary>What a torrent is doing or waiting for, in words that are safe to print.</summary>
internal sealed record ProgressRow(object Key, string Name, TorrentState State, double Fraction, string Text)
{
    public static ProgressRow Of(Torrent torrent, bool usesDht)
    {
        TorrentStatus status = torrent.Status;
        double fraction = status.State switch
        {
            TorrentState.FetchingMetadata => 0,
            TorrentState.Checking => status.CheckProgress,
            _ => status.Progress,
        };
        string text = Describe(status, status.Peers == 0 ? torrent.GetTrackers() : [], usesDht);
        return new ProgressRow(torrent, TerminalText.Safe(torrent.Name), status.State, Math.Clamp(fraction, 0, 1), TerminalText.Safe(text));
    }

    public static string Describe(TorrentStatus status, IReadOnlyList<TrackerStatus> trackers, bool usesDht) => status.State switch
    {
        TorrentState.FetchingMetadata when status.Peers == 0 =>
            $"waiting for peers with the metadata ({Search(status, trackers, usesDht)})",
        TorrentState.FetchingMetadata => $"waiting for the metadata from {Count(status.Peers, "peer")}",
        TorrentState.Checking => $"checking what is there, {Percent(status.CheckProgress)}",
        TorrentState.Downloading when status.Peers == 0 => $"{Share(status)}, waiting for peers ({Search(status, trackers, usesDht)})",
        TorrentState.Downloading when status.TimeLeft is { } left =>
            $"{Share(status)}, {Sizes.Format(status.DownloadSpeed)}/s from {Count(status.Peers, "peer")}, {Durations.Format(left)} left",
        TorrentState.Downloading => $"{Share(status)}, waiting for data from {Count(status.Peers, "peer")}",
        TorrentState.Idle when status.Readers > 0 && status.DownloadSpeed > 0 =>
            $"streaming, {Sizes.Format(status.DownloadSpeed)}/s from {Count(status.Peers, "peer")}",
        TorrentState.Idle when status.Readers > 0 && status.Peers == 0 && status.SelectedBytes == 0 =>
            $"waiting for peers ({Search(status, trackers, usesDht)})",
        TorrentState.Idle or TorrentState.Seeding => string.Create(CultureInfo.InvariantCulture,
            $"seeding, {Sizes.Format(status.UploadSpeed)}/s to {Count(status.Peers, "peer")}, ratio {status.Ratio:0.00}"),
        TorrentState.Paused => "stopped",
        _ => "failed",
    };

    private static string Search(TorrentStatus status, IReadOnlyList<TrackerStatus> trackers, bool usesDht)
    {
        int failing = trackers.Count(tracker => tracker.State is TrackerState.Failing or TrackerState.Unsupported);
        string?[] facts =
        [
            status.KnownPeers > 0 ? $"{status.KnownPeers} known, none connected" : null,
            trackers.Count > failing ? $"asking {Count(trackers.Count - failing, "tracker")}" : null,
            failing > 0 ? $"{Count(failing, "tracker")} failing" : null,
            usesDht ? "asking the DHT" : null,
        ];
        return facts.Any(fact => fact is not null) ? string.Join("; ", facts.OfType<string>()) : "no tracker, DHT or --peer to ask";
    }

    private static string Share(TorrentStatus status) => $"{Percent(status.Progress)} of {Sizes.Format(status.SelectedBytes)}";

    // Rounded down, so that 100% means done.
    private static string Percent(double fraction) =>
        string.Create(CultureInfo.InvariantCulture, $"{Math.Floor(fraction * 1000) / 10:0.0}%");

    private static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";
}
