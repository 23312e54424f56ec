using Spate.Metadata;
using Spate.Transports;

namespace Spate.Discovery.Trackers;

/// <summary>One tracker URL, and the protocol spoken to it.</summary>
public interface ITracker
{
    /// <summary>Tells the tracker about us and asks it for peers.</summary>
    /// <exception cref="TrackerException">The tracker refused, answered nonsense or could not be reached.</exception>
    Task<AnnounceResponse> AnnounceAsync(AnnounceRequest request, CancellationToken cancellationToken = default);

    /// <summary>Asks for the sizes of swarms without joining them. Hashes that the tracker does not mention are left out.</summary>
    /// <exception cref="TrackerException">The tracker refused, answered nonsense or could not be reached.</exception>
    Task<IReadOnlyList<ScrapeResult>> ScrapeAsync(IReadOnlyList<InfoHash> hashes, CancellationToken cancellationToken = default);
}

/// <summary>Adds a kind of tracker beside the built-in <c>http</c>, <c>https</c> and <c>udp</c>.</summary>
public interface ITrackerProvider
{
    /// <summary>A tracker for the URL, or null if it is of another kind. Called for each torrent, so it should do no I/O.</summary>
    /// <param name="url">The announce URL.</param>
    /// <param name="network">The way out that the tracker must use.</param>
    ITracker? CreateTracker(Uri url, INetwork network);
}
