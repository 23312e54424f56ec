using System.Globalization;
using System.Net;
using System.Text;
using Spate.Metadata;

namespace Spate.Discovery.LocalPeers;

/// <summary>The one message of local discovery (BEP 14). The cookie lets its sender recognise it when it comes back.</summary>
internal sealed record LocalAnnounce(int Port, IReadOnlyList<InfoHash> Hashes, string? Cookie)
{
    private const string RequestLine = "BT-SEARCH * HTTP/1.1";

    public static LocalAnnounce? TryRead(ReadOnlySpan<byte> datagram)
    {
        string[] lines = Encoding.Latin1.GetString(datagram).Split('\n', StringSplitOptions.TrimEntries);
        ILookup<string, string> headers = lines
            .Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))
            .Where(parts => parts.Length == 2)
            .ToLookup(parts => parts[0], parts => parts[1], StringComparer.OrdinalIgnoreCase);
        InfoHash[] hashes = [.. headers["Infohash"]
            .Where(hex => hex.Length == 2 * InfoHash.Length && hex.All(char.IsAsciiHexDigit))
            .Select(hex => new InfoHash(Convert.FromHexString(hex)))];
        return lines[0].StartsWith("BT-SEARCH ", StringComparison.OrdinalIgnoreCase)
            && ushort.TryParse(headers["Port"].FirstOrDefault(), NumberStyles.None, CultureInfo.InvariantCulture, out ushort port)
            && port > 0
                ? new LocalAnnounce(port, hashes, headers["cookie"].FirstOrDefault())
                : null;
    }

    public byte[] Encode(IPEndPoint group) => Encoding.ASCII.GetBytes(
        $"{RequestLine}\r\nHost: {group}\r\nPort: {Port}\r\n"
        + string.Concat(Hashes.Select(hash => $"Infohash: {hash}\r\n"))
        + $"cookie: {Cookie}\r\n\r\n\r\n");
}

/// <summary>The local networks' multicast groups.</summary>
internal interface ILocalChannel : IDisposable
{
    event Action<LocalAnnounce, IPAddress>? Received;

    /// <summary>Sends on every network, and listens on each from then on.</summary>
    void Send(LocalAnnounce announce);
}
