using System.Globalization;
using System.Text;
using Spate.Metadata;

namespace Spate.Transports.WebSeeds;

internal static class WebSeedUrls
{
    /// <summary>Where a BEP 19 seed keeps a file: under the torrent's own names, which may differ from those on disk.</summary>
    public static Uri OfFile(Uri seed, Metainfo torrent, int file)
    {
        if (torrent.IsSingleFile && !seed.AbsolutePath.EndsWith('/'))
        {
            return seed;
        }

        var url = new StringBuilder(seed.GetLeftPart(UriPartial.Path).TrimEnd('/'));
        foreach (byte[] segment in torrent.RawPathOf(file))
        {
            url.Append('/').AppendEscaped(segment);
        }

        return new Uri(url.Append(seed.Query).ToString());
    }

    /// <summary>How a BEP 17 seed is asked for part of a piece.</summary>
    public static Uri OfPiece(Uri seed, Metainfo torrent, int piece, int start, int length)
    {
        StringBuilder url = new StringBuilder(seed.GetLeftPart(UriPartial.Path))
            .Append(seed.Query.Length > 1 ? seed.Query + '&' : "?")
            .Append("info_hash=").AppendEscaped(torrent.Hashes.Primary.Span)
            .Append(CultureInfo.InvariantCulture, $"&piece={piece}");
        if (length < torrent.Layout.SizeOf(piece))
        {
            url.Append(CultureInfo.InvariantCulture, $"&ranges={start}-{start + length - 1}");
        }

        return new Uri(url.ToString());
    }
}
