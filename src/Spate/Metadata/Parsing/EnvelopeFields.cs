using System.Net;
using System.Text;
using System.Text.Unicode;
using Spate.Bencode;
using Spate.Limits;
using Spate.Metadata.Links;

namespace Spate.Metadata.Parsing;

/// <summary>What an <see cref="Envelope"/> says. Makers get these keys wrong in many ways, and none of them is worth a refusal.</summary>
internal sealed class EnvelopeFields
{
    private const long Year2100 = 4_102_444_800;

    public EnvelopeFields(Envelope envelope, Encoding? declared)
    {
        using BencodeDocument document = envelope.Open();
        BencodeElement root = document.RootElement;
        Trackers = TrackersOf(root);
        WebSeeds = Urls.Distinct(TextsIn(root["url-list"u8]).SelectMany(Urls.Split).Select(Urls.Web));
        HttpSeeds = Urls.Distinct(TextsIn(root["httpseeds"u8]).SelectMany(Urls.Split).Select(Urls.Web));
        DhtNodes = [.. root["nodes"u8].EnumerateList().Take(MetadataLimits.MaxAddresses).Select(NodeOf).OfType<EndPoint>()];
        Comment = TextOf(root["comment.utf-8"u8], null) ?? TextOf(root["comment"u8], declared);
        CreatedBy = TextOf(root["created by.utf-8"u8], null) ?? TextOf(root["created by"u8], declared);
        root.TryGetInt64("creation date"u8, out long time);
        long seconds = time >= Year2100 * 200 ? time / 1000 : time; // some makers count milliseconds
        CreationDate = seconds is > 0 and < Year2100 ? DateTimeOffset.FromUnixTimeSeconds(seconds) : null;
    }

    public IReadOnlyList<IReadOnlyList<Uri>> Trackers { get; }

    public IReadOnlyList<Uri> WebSeeds { get; }

    public IReadOnlyList<Uri> HttpSeeds { get; }

    public IReadOnlyList<EndPoint> DhtNodes { get; }

    public string? Comment { get; }

    public string? CreatedBy { get; }

    public DateTimeOffset? CreationDate { get; }

    private static IReadOnlyList<IReadOnlyList<Uri>> TrackersOf(BencodeElement root)
    {
        List<IReadOnlyList<Uri>> tiers = [];
        HashSet<string> seen = [];
        BencodeElement list = root["announce-list"u8];
        foreach (BencodeElement tier in list.ValueKind == BencodeValueKind.List ? list.EnumerateList() : Enumerable.Repeat(list, 1))
        {
            Add(tier);
        }

        // BEP 12: "announce" counts only where the list gives nothing.
        if (tiers.Count == 0)
        {
            Add(root["announce"u8]);
        }

        return [.. tiers];

        void Add(BencodeElement tier)
        {
            IEnumerable<Uri> usable = TextsIn(tier).SelectMany(Urls.Split).Select(Urls.Tracker).OfType<Uri>();
            Uri[] added = [.. usable.Where(url => seen.Count < MetadataLimits.MaxAddresses && seen.Add(url.OriginalString))];
            if (added.Length > 0)
            {
                tiers.Add(added);
            }
        }
    }

    private static IEnumerable<string> TextsIn(BencodeElement value) => value.ValueKind switch
    {
        BencodeValueKind.List => value.EnumerateList().SelectMany(TextsIn),
        _ => value.TryGetString(out string? text) ? [text] : [],
    };

    private static EndPoint? NodeOf(BencodeElement node) =>
        node[0].TryGetString(out string? host) && node[1].TryGetInt32(out int port) ? PeerAddress.Of(host, port)
        : node.TryGetString(out string? text) && PeerAddress.TryParse(text, out EndPoint? address) ? address
        : null;

    private static string? TextOf(BencodeElement value, Encoding? declared) =>
        value.TryGetBytes(out ReadOnlySpan<byte> bytes) && !bytes.IsEmpty
            ? (declared is null || Utf8.IsValid(bytes) ? Encoding.UTF8 : declared).GetString(bytes)
            : null;
}
