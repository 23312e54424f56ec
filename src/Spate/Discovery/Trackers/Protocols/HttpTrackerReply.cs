using System.Globalization;
using System.Net;
using System.Text;
using Spate.Bencode;
using Spate.Limits;
using Spate.Metadata;
using Spate.Transports;
using Spate.Wire;

namespace Spate.Discovery.Trackers;

/// <summary>Reads what HTTP trackers answer. A field that is missing or of the wrong type costs only that field.</summary>
internal static class HttpTrackerReply
{
    private const int LongestHostName = 253;

    public static TrackerException? ReadRefusal(BencodeElement reply)
    {
        if (!reply.TryGetBytes("failure reason"u8, out ReadOnlySpan<byte> reason))
        {
            return null;
        }

        BencodeElement retry = reply["retry in"u8];
        return new TrackerException(RemoteText.Clean(reason) is { Length: > 0 } text ? text : "it refused without a reason")
        {
            IsRefusal = true,
            RetryAfter =
                retry.ValueEquals("never"u8) ? TimeSpan.MaxValue : Number(retry) is { } minutes ? TimeSpan.FromMinutes(minutes) : null,
        };
    }

    /// <param name="reply">The whole reply.</param>
    /// <param name="named">The peers that are listed by host name, which the result lacks.</param>
    public static AnnounceResponse ReadAnnounce(BencodeElement reply, out List<DnsEndPoint> named)
    {
        named = [];
        List<IPEndPoint> peers =
        [
            .. ReadCompact(reply["peers"u8], CompactEndPoint.V4Size),
            .. ReadCompact(reply["peers6"u8], CompactEndPoint.V6Size),
        ];
        ReadListed(reply["peers"u8], peers, named);
        ReadListed(reply["peers6"u8], peers, named);
        return new AnnounceResponse
        {
            Peers = peers,
            Interval = Seconds(reply["interval"u8]) ?? AnnounceResponse.UsualInterval,
            MinInterval = Seconds(reply["min interval"u8]),
            Seeders = Number(reply["complete"u8]),
            Leechers = Number(reply["incomplete"u8]),
            Downloads = Number(reply["downloaded"u8]),
            Warning = reply.TryGetBytes("warning message"u8, out ReadOnlySpan<byte> warning) && !warning.IsEmpty
                ? RemoteText.Clean(warning)
                : null,
            TrackerId = reply.TryGetBytes("tracker id"u8, out ReadOnlySpan<byte> id) && id.Length <= TrackerLimits.TrackerIdBytes
                ? id.ToArray()
                : default,
            ExternalAddress = reply.TryGetBytes("external ip"u8, out ReadOnlySpan<byte> address) && address.Length is 4 or 16
                ? new IPAddress(address)
                : null,
        };
    }

    public static IEnumerable<ScrapeResult> ReadScrape(BencodeElement reply, IEnumerable<InfoHash> hashes) =>
        from hash in hashes
        let swarm = SwarmIn(reply["files"u8], hash)
        where swarm.ValueKind == BencodeValueKind.Dictionary
        select new ScrapeResult
        {
            InfoHash = hash,
            Seeders = Number(swarm["complete"u8]) ?? 0,
            Leechers = Number(swarm["incomplete"u8]) ?? 0,
            Downloads = Number(swarm["downloaded"u8]) ?? 0,
        };

    // WebTorrent's tracker takes the hash for Latin-1 text, and writes that as UTF-8.
    private static BencodeElement SwarmIn(BencodeElement files, InfoHash hash) =>
        files[hash.Span] is { ValueKind: BencodeValueKind.Dictionary } swarm
            ? swarm
            : files[Encoding.UTF8.GetBytes(Encoding.Latin1.GetString(hash.Span))];

    private static List<IPEndPoint> ReadCompact(BencodeElement peers, int size) =>
        peers.TryGetBytes(out ReadOnlySpan<byte> bytes) ? CompactEndPoint.ReadAll(bytes, size, TrackerLimits.PeersPerReply) : [];

    private static void ReadListed(BencodeElement list, List<IPEndPoint> peers, List<DnsEndPoint> named)
    {
        foreach (BencodeElement entry in list.EnumerateList())
        {
            if (!entry.TryGetString("ip"u8, out string? host)
                || Number(entry["port"u8]) is not (> 0 and <= IPEndPoint.MaxPort and int port))
            {
                continue;
            }

            if (IPAddress.TryParse(host, out IPAddress? address))
            {
                var peer = new IPEndPoint(address.Unmapped(), port);
                if (CompactEndPoint.IsUnicast(peer) && peers.Count < TrackerLimits.PeersPerReply)
                {
                    peers.Add(peer);
                }
            }
            else if (named.Count < TrackerLimits.NamedPeersPerReply
                && host.Length <= LongestHostName
                && Uri.CheckHostName(host) == UriHostNameType.Dns)
            {
                named.Add(new DnsEndPoint(host, port));
            }
        }
    }

    private static TimeSpan? Seconds(BencodeElement value) => Number(value) is > 0 and int seconds ? TimeSpan.FromSeconds(seconds) : null;

    // Trackers written in loosely typed languages send numbers as text.
    private static int? Number(BencodeElement value) =>
        (value.TryGetInt32(out int number)
            || (value.TryGetBytes(out ReadOnlySpan<byte> text) && int.TryParse(text, CultureInfo.InvariantCulture, out number)))
        && number >= 0
            ? number
            : null;
}
