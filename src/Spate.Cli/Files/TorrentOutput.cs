using Spate.Metadata;

namespace Spate.Cli;

/// <summary>Where commands put a .torrent: in a file, or on standard output for <c>-</c>.</summary>
internal static class TorrentOutput
{
    public static async Task SaveAsync(Metainfo torrent, string target, CancellationToken cancellationToken)
    {
        if (target != Sources.StandardInput)
        {
            await torrent.SaveAsync(target, cancellationToken);
            return;
        }

        await using Stream output = Console.IsOutputRedirected
            ? Console.OpenStandardOutput()
            : throw CommandException.BadInput("A torrent is not text: redirect standard output, or give --output FILE.");
        await output.WriteAsync(torrent.ToBytes(), cancellationToken);
    }
}
