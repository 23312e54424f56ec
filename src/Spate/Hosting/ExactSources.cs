using Spate.Metadata;
using Spate.Transports;

namespace Spate.Hosting;

/// <summary>Fetches a magnet link's .torrent file from the web addresses that the link names, while peers are asked too.</summary>
internal static class ExactSources
{
    private const int MostTried = 8;

    public static void Try(TorrentSession session, IEnumerable<Uri> urls, INetwork network)
    {
        foreach (Uri url in urls.Where(url => url.Scheme is "http" or "https").Take(MostTried))
        {
            _ = FetchAsync(session, url, network);
        }
    }

    private static async Task FetchAsync(TorrentSession session, Uri url, INetwork network)
    {
        try
        {
            await session.Signals.WaitUntilAsync(() => !session.Lifecycle.IsPaused, session.Lifecycle.Closed).ConfigureAwait(false);
            TorrentSource source =
                await TorrentSource.Parse(url.AbsoluteUri).ResolveAsync(network.Http, session.Lifecycle.Closed).ConfigureAwait(false);
            InfoHashes wanted = session.State.Hashes;
            if (source.Metainfo is not { } found
                || (wanted.V2 is null ? !found.Hashes.Swarms.Contains(wanted.Primary) : found.Hashes.V2 != wanted.V2))
            {
                throw new InvalidTorrentException("It is another torrent.");
            }

            session.WebSeeds.Add(found.WebSeeds, Transports.WebSeeds.WebSeedKind.Files, network);
            session.Lifecycle.Learn(found, isFromPeers: true);
        }
        catch (Exception error) when (error is IOException or FormatException or HttpRequestException or TimeoutException)
        {
            session.Presence.Warn($"The torrent file at {url.Host} is of no use: {error.Message}");
        }
        catch (Exception error) when (error is OperationCanceledException or ObjectDisposedException)
        {
            // The torrent has been closed.
        }
    }
}
