using System.Buffers.Binary;
using System.Net;
using System.Text;
using Spate.Limits;
using Spate.Metadata;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Discovery.Trackers;

/// <summary>A <c>udp://</c> tracker (BEP 15), which is also told the URL's path and query (BEP 41).</summary>
internal sealed class UdpTracker(Uri url, INetwork network, UdpTrackerSocket socket, TimeProvider time) : ITracker
{
    private const int AnnounceSize = 82;
    private const int CountsSize = 12;
    private const byte UrlDataOption = 2;

    private static readonly TimeSpan OtherFamilyGrace = TimeSpan.FromMilliseconds(500);

    private int _addressChoice;

    public async Task<AnnounceResponse> AnnounceAsync(AnnounceRequest request, CancellationToken cancellationToken = default)
    {
        UdpTrackerReply[] replies = await AskAsync(UdpTrackerAction.Announce, Write(request), cancellationToken).ConfigureAwait(false);
        replies = [.. replies.Where(reply => reply.Body.Length >= CountsSize)];
        if (replies is not [{ Body: var body }, ..])
        {
            // This is how opentracker turns down a torrent that is not on its list.
            throw new TrackerException("its reply is empty; it may not serve this torrent") { IsRefusal = true };
        }

        return new AnnounceResponse
        {
            Interval = TimeSpan.FromSeconds(Number(body, 0)),
            Leechers = Number(body, 1),
            Seeders = Number(body, 2),
            Peers = [.. replies.SelectMany(PeersIn)],
        };
    }

    public async Task<IReadOnlyList<ScrapeResult>> ScrapeAsync(IReadOnlyList<InfoHash> hashes, CancellationToken cancellationToken)
    {
        byte[] request = [.. hashes.SelectMany(hash => hash.Span.ToArray())];
        byte[] body = (await AskAsync(UdpTrackerAction.Scrape, request, cancellationToken).ConfigureAwait(false))[0].Body;
        return [.. hashes.Zip(body.Chunk(CountsSize).Where(counts => counts.Length == CountsSize), (hash, counts) => new ScrapeResult
        {
            InfoHash = hash,
            Seeders = Number(counts, 0),
            Downloads = Number(counts, 1),
            Leechers = Number(counts, 2),
        })];
    }

    private static int Number(byte[] body, int index) => Math.Max(0, BinaryPrimitives.ReadInt32BigEndian(body.AsSpan(4 * index)));

    private static List<IPEndPoint> PeersIn(UdpTrackerReply reply) => CompactEndPoint.ReadAll(
        reply.Body.AsSpan(CountsSize), CompactEndPoint.SizeOf(reply.Sender.AddressFamily), TrackerLimits.PeersPerReply);

    /// <summary>Asks over IPv4 and IPv6 at once: a tracker lists us, and lists peers, only in the family that it is asked in.</summary>
    private async Task<UdpTrackerReply[]> AskAsync(UdpTrackerAction action, byte[] body, CancellationToken cancellationToken)
    {
        IEnumerable<EndPoint> addresses = await ResolveAsync(cancellationToken).ConfigureAwait(false);
        using var abandon = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        Task<UdpTrackerReply>[] requests = [.. addresses.Select(address => socket.RequestAsync(address, action, body, abandon.Token))];
        Task all = Task.WhenAll(requests);
        await foreach (Task<UdpTrackerReply> finished in Task.WhenEach(requests).ConfigureAwait(false))
        {
            if (finished.IsCompletedSuccessfully || finished.Exception?.InnerException is TrackerException { IsRefusal: true })
            {
                await all.WaitAsync(OtherFamilyGrace, time, cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                break;
            }
        }

        await abandon.CancelAsync().ConfigureAwait(false);
        await all.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellationToken.ThrowIfCancellationRequested();
        if (!requests.Any(request => request.IsCompletedSuccessfully))
        {
            _addressChoice++;
            await all.ConfigureAwait(false);
        }

        return [.. requests.Where(request => request.IsCompletedSuccessfully).Select(request => request.Result)];
    }

    /// <summary>One address of each family; after a failure, the host's next ones.</summary>
    private async Task<IEnumerable<EndPoint>> ResolveAsync(CancellationToken cancellationToken)
    {
        if (url.Port <= 0)
        {
            throw new TrackerException("its URL has no port") { RetryAfter = TimeSpan.MaxValue };
        }

        try
        {
            IReadOnlyList<EndPoint> all = await network.ResolveAsync(url.IdnHost, url.Port, cancellationToken).ConfigureAwait(false);
            return all.GroupBy(address => address.AddressFamily).Select(family => family.ElementAt(_addressChoice % family.Count()));
        }
        catch (IOException error)
        {
            throw new TrackerException(error.Message, error);
        }
    }

    private byte[] Write(AnnounceRequest request)
    {
        Span<byte> body = stackalloc byte[AnnounceSize];
        request.InfoHash.Span.CopyTo(body);
        request.PeerId.Span.CopyTo(body[20..]);
        BinaryPrimitives.WriteInt64BigEndian(body[40..], request.Downloaded);
        BinaryPrimitives.WriteInt64BigEndian(body[48..], request.Left);
        BinaryPrimitives.WriteInt64BigEndian(body[56..], request.Uploaded);
        BinaryPrimitives.WriteInt32BigEndian(body[64..], (int)request.Event);
        BinaryPrimitives.WriteUInt32BigEndian(body[68..], 0); // our address: the one that the packet comes from
        BinaryPrimitives.WriteUInt32BigEndian(body[72..], request.Key);
        BinaryPrimitives.WriteInt32BigEndian(body[76..], request.PeersWanted);
        BinaryPrimitives.WriteUInt16BigEndian(body[80..], (ushort)request.Port);

        byte[] urlData = url.PathAndQuery == "/" ? [] : Encoding.UTF8.GetBytes(url.PathAndQuery);
        return urlData.Length <= TrackerLimits.UdpUrlBytes
            ? [.. body, .. urlData.Chunk(byte.MaxValue).SelectMany(part => (byte[])[UrlDataOption, (byte)part.Length, .. part])]
            : throw new TrackerException($"its URL is longer than {TrackerLimits.UdpUrlBytes} bytes") { RetryAfter = TimeSpan.MaxValue };
    }
}
