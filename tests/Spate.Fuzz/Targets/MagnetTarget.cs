using System.Net;
using System.Text;
using Spate.Metadata;

namespace Spate.Fuzz.Targets;

/// <summary>Links as they are typed, pasted or saved. A link that is taken must read back as itself once written.</summary>
internal sealed class MagnetTarget : FuzzTarget
{
    public override IEnumerable<string> Words =>
    [
        "magnet:?", "&amp;", "&tr.1=", "&dn=", "&x.pe=", "&so=", "&kt=", "&mt=", "%25", "%00", "%0A", "%20", "%ED%A0%80",
        "\r\n", "=\r\n", "> ", "<a href=\"", "&#38;", "\\u0026", "file://", "http://", "[::1]", "2147483647",
        "\u00EF\u00BB\u00BF", "\u00E2\u0080\u008B", new('A', 32),
    ];

    public override IEnumerable<byte[]> Seeds()
    {
        var bare = new MagnetLink(new InfoHashes(Samples.Swarm, null));
        var full = new MagnetLink(new InfoHashes(Samples.Swarm, new InfoHashV2(Samples.Bytes(32))))
        {
            Name = "a é.",
            Length = 5,
            Trackers = [new Uri("udp://a.test:1"), new Uri("wss://b.test/?k=1&j")],
            WebSeeds = [new Uri("http://c.test/")],
            ExactSources = [new Uri("https://d.test/x")],
            AcceptableSources = [new Uri("https://e.test/x")],
            Keywords = ["f", "g h"],
            Manifests = ["i"],
            Peers = [Samples.V4, Samples.V6, new DnsEndPoint("j.test", 1)],
            SelectedFiles = [(0, 0), (4, 6)],
        };
        string[] texts = [$"{bare}", $"{full}", $"See <{bare}&dn=x>.\r\n", $"{Samples.Swarm}", $"[InternetShortcut]\r\nURL={bare}\r\n"];
        return [.. texts.Select(Encoding.UTF8.GetBytes), [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes($"{bare}")]];
    }

    public override bool Run(byte[] input)
    {
        string text = Encoding.UTF8.GetString(input);
        Read(() => TorrentSource.SplitList(input).Select(TorrentSource.Parse).ToArray().FirstOrDefault()?.Magnet);
        return Read(() => MagnetLink.Parse(text)) | Read(() => TorrentSource.Parse(text).Magnet)
            | Read(() => TorrentSource.FromBytes(input).Magnet);
    }

    private static bool Read(Func<MagnetLink> parse)
    {
        MagnetLink link;
        try
        {
            link = parse();
        }
        catch (InvalidTorrentException)
        {
            return false;
        }

        if (link is not null)
        {
            Assert.Equal(link.ToString(), MagnetLink.Parse(link.ToString()).ToString());
        }

        return link is not null;
    }
}
