using System.Globalization;
using System.Net;
using System.Text;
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
        RawDictionary root = envelope.Open();

        // BEP 12: "announce" counts only where the list gives nothing.
        Trackers = TiersOf(ItemsIn(root["announce-list"u8])) is [_, ..] tiers ? tiers : TiersOf([TextsIn(root["announce"u8])]);
        WebSeeds = Urls.Distinct(TextsIn(root["url-list"u8]).Select(Urls.Web));
        HttpSeeds = Urls.Distinct(TextsIn(root["httpseeds"u8]).Select(Urls.Web));
        DhtNodes = [.. ItemsIn(root["nodes"u8]).Take(MetadataLimits.MaxAddresses).Select(NodeOf).OfType<EndPoint>()];
        Comment = root.TextOf("comment.utf-8"u8) ?? root.TextOf("comment"u8, declared);
        CreatedBy = root.TextOf("created by.utf-8"u8) ?? root.TextOf("created by"u8, declared);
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

    private static Uri[][] TiersOf(List<List<string>> tiers) =>
        Urls.DistinctInTiers(tiers.Select(tier => tier.Select(Urls.Tracker)));

    private static EndPoint? NodeOf(List<string> node) => node switch
    {
        [var host, var port, ..] when int.TryParse(port, CultureInfo.InvariantCulture, out int number) => PeerAddress.Of(host, number),
        [var text] when PeerAddress.TryParse(text, out EndPoint? address) => address,
        _ => null,
    };

    private static List<string> TextsIn(ReadOnlySpan<byte> value) => [.. ItemsIn(value).SelectMany(item => item)];

    /// <summary>The addresses and numbers in each item of a list, however it is nested. A value that is no list is one item.</summary>
    private static List<List<string>> ItemsIn(ReadOnlySpan<byte> value)
    {
        List<List<string>> items = [];
        BencodeReader reader = RawDictionary.ReaderOn(value);
        int left = value.IsEmpty ? 0 : MetadataLimits.MaxAddressesSearched;
        for (; left > 0; left = reader.Read() ? left - 1 : 0)
        {
            if (reader.CurrentDepth <= 1 && reader.TokenType != BencodeTokenType.EndList && items is not [.., []])
            {
                items.Add([]);
            }

            if (reader.TokenType == BencodeTokenType.StartDictionary)
            {
                reader.Skip();
            }
            else if (reader.ValueSpan.Length is > 0 and <= MetadataLimits.MaxTextBytes)
            {
                string[] texts = [.. Urls.Split(Encoding.UTF8.GetString(reader.ValueSpan)).Take(left)];
                items[^1].AddRange(texts);
                left -= texts.Length - 1;
            }
        }

        return items;
    }
}
