using System.Globalization;
using Spate.Cli.Terminal;
using Spate.Metadata;

namespace Spate.Cli.Info;

internal static class InfoText
{
    private const int LabelWidth = 14;

    public static void Write(TorrentFacts facts, TextWriter output)
    {
        (Metainfo? torrent, MagnetLink link) = (facts.Torrent, facts.Link);
        Row("Name", link.Name);
        Row("Version", facts.Version);
        Row("Info hash", link.Hashes.V1?.ToString());
        Row("Info hash v2", link.Hashes.V2?.ToString());
        Row("Size", link.Length is { } length ? $"{Sizes.Format(length)} ({length} bytes)" : null);
        if (torrent is not null)
        {
            Row("Pieces", $"{torrent.PieceCount} of {Sizes.Format(torrent.PieceLength)}");
            Row("Files", $"{torrent.Files.Count}");
            Row("Private", torrent.IsPrivate ? "yes" : "no");
            Row("Source", torrent.Source);
            Row("Created", torrent.CreationDate?.ToString("yyyy-MM-dd HH:mm 'UTC'", CultureInfo.InvariantCulture));
            Row("Created by", torrent.CreatedBy);
            Rows("Comment", torrent.Comment?.ReplaceLineEndings("\n").TrimEnd().Split('\n') ?? []);
        }

        Rows("Trackers", torrent is { Trackers.Count: > 1 }
            ? torrent.Trackers.SelectMany((tier, index) => tier.Select(url => $"{url.OriginalString} (tier {index + 1})"))
            : link.Trackers.Select(url => url.OriginalString));
        Rows("Web seeds", facts.WebSeeds.Select(url => url.OriginalString));
        Rows("Peers", link.Peers.Select(PeerAddress.Format));
        Row("Magnet", link.ToString());
        if (torrent is not null)
        {
            output.WriteLine();
            FileTree.Write(torrent.Files, output);
        }

        void Row(string label, string? value) => Rows(label, value is null ? [] : [value]);

        void Rows(string label, IEnumerable<string> values)
        {
            foreach (string value in values)
            {
                output.WriteLine(label.PadRight(LabelWidth) + TerminalText.Safe(value));
                label = "";
            }
        }
    }
}
