using System.Net;
using CsCheck;
using Spate.Metadata;

namespace Spate.Tests.Metadata;

public class MagnetLinkTests
{
    private const string Hash = "08ada5a7a6183aae1e09d831df6748d566095a10";
    private const string HashV2 = "caf1e1c30e81cb361b9ee167c4aa64228a7fa4fa9f6105232b28ad099f3a302e";
    private const string Bare = $"magnet:?xt=urn:btih:{Hash}";

    [Theory]
    [InlineData("magnet:?xt=urn:btih:BCW2LJ5GDA5K4HQJ3AY56Z2I2VTASWQQ")]
    [InlineData("magnet:?xt=urn:btih:bcw2lj5gda5k4hqj3ay56z2i2vtaswqq")]
    [InlineData("MAGNET:?XT=URN:BTIH:08ADA5A7A6183AAE1E09D831DF6748D566095A10")]
    [InlineData($"magnet:?xt=urn%3Abtih%3A{Hash}")]
    [InlineData($"magnet://?xt=urn:btih:{Hash}/")]
    [InlineData($"magnet:?&xt.1=urn:sha1:X&xt.2=urn:btih:{Hash}&&")]
    [InlineData($"magnet:?xl=5&dn=a&xt=urn:ed2k:31d6cfe0d16ae931b73c59d7e0c089c0&xt=urn:btih:{Hash}&xt=urn:md5:00")]
    [InlineData($"magnet:?xt=urn:btih:short&xt=urn:btih:{Hash}")]
    public void Finds_the_hash(string link) => Assert.Equal(Hash, MagnetLink.Parse(link).Hashes.ToString());

    [Fact]
    public void Reads_every_parameter_and_writes_it_back()
    {
        MagnetLink link = MagnetLink.Parse(
            $"magnet:?xt=urn:btmh:1220{HashV2}&xt=urn:btih:{Hash}&dn=a+b%2Bc&xl=12&tr=udp://t.example:1&ws=http%3A%2F%2Fw.example%2Fa%2520b"
            + "&xs=http://x.example/t&as=https://a.example/t&kt=free+film&mt=urn:sha1:AB&so=6-8,0,2,7-9,x"
            + "&x.pe=[::1]:1&x.pe=p.example:2&x.pe=bad");

        Assert.Equal((Hash, HashV2, "a b+c", 12), ($"{link.Hashes.V1}", $"{link.Hashes.V2}", link.Name, link.Length));
        Assert.Equal(
            ["udp://t.example:1", "http://w.example/a%20b", "http://x.example/t", "https://a.example/t"],
            link.Trackers.Concat(link.WebSeeds).Concat(link.ExactSources).Concat(link.AcceptableSources).Select(url => url.OriginalString));
        Assert.Equal(["free", "film", "urn:sha1:AB"], link.Keywords.Concat(link.Manifests));
        Assert.Equal([new IPEndPoint(IPAddress.IPv6Loopback, 1), new DnsEndPoint("p.example", 2)], link.Peers);
        Assert.Equal([0, 2, 6, 7, 8, 9], Enumerable.Range(0, 12).Where(link.Selects));
        Assert.Equal(
            $"{Bare}&xt=urn:btmh:1220{HashV2}&dn=a%20b%2Bc&xl=12&tr=udp%3A%2F%2Ft.example%3A1&ws=http%3A%2F%2Fw.example%2Fa%2520b"
            + "&xs=http%3A%2F%2Fx.example%2Ft&as=https%3A%2F%2Fa.example%2Ft&kt=free+film&mt=urn%3Asha1%3AAB"
            + "&x.pe=[::1]:1&x.pe=p.example:2&so=0,2,6-9",
            link.ToString());
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("&so=0-2147483647", true)]
    [InlineData("&so=5-3", true)]
    [InlineData("&so=3", false)]
    public void Selects_all_files_unless_told_otherwise(string parameter, bool selected) =>
        Assert.Equal(selected, MagnetLink.Parse(Bare + parameter).Selects(1_000_000));

    [Theory]
    [InlineData("A & B #1 (2015)")]
    [InlineData("R&B 100% [live]")]
    [InlineData("It's \"so\" & x = y")]
    [InlineData("別の世界 # 2")]
    public void Takes_a_name_that_was_not_escaped(string name)
    {
        MagnetLink link = MagnetLink.Parse($"{Bare}&dn={name}&tr=udp://t.example:1");
        Assert.Equal((name, "udp://t.example:1"), (link.Name, link.Trackers.Single().OriginalString));
    }

    [Theory]
    [InlineData("tr=udp%3A%2F%2Fbad.example%3", "")]
    [InlineData("tr=http://bad.example/%zz", "")]
    [InlineData("tr=<a href=\"http://bad.example\">x</a>", "")]
    [InlineData("tr=http://bad.example/<br>", "")]
    [InlineData("tr=&tr&tr=none&tr=javascript:alert(1)&tr=file:///etc/passwd&tr=udp://bad.example:99999", "")]
    [InlineData("tr=http://a.example/%0D%0AHost:%20b", "")]
    [InlineData("tr=http://a.example/announce?passkey=a+b==", "http://a.example/announce?passkey=a+b==")]
    [InlineData("tr=http://a.example/announce?uid=1&passkey=2", "http://a.example/announce?uid=1&passkey=2")]
    [InlineData("tr==udp://a.example:1", "udp://a.example:1")]
    [InlineData("tr=udp%253A%252F%252Fa.example%253A1", "udp://a.example:1")]
    [InlineData("tr.1=udp://a.example:1&tr.2=wss://b.example&tr=udp://a.example:1", "udp://a.example:1 wss://b.example")]
    public void Drops_unusable_trackers_and_keeps_the_rest(string parameters, string kept) => Assert.Equal(
        $"{kept} udp://last.example:1".Trim(),
        string.Join(' ', MagnetLink.Parse($"{Bare}&{parameters}&tr=udp://last.example:1").Trackers.Select(url => url.OriginalString)));

    [Theory]
    [InlineData("magnet:", "no info hash")]
    [InlineData("magnet:?dn=a&kt=b", "no info hash")]
    [InlineData("magnet:?xt=urn:ed2k:31d6cfe0d16ae931b73c59d7e0c089c0", "another network")]
    [InlineData($"{Bare}0", "40 hex digits")]
    [InlineData("magnet:?xt=urn:btih:08ada5a7", "40 hex digits")]
    [InlineData("magnet:?xt=urn:btih:08ada5a7a6183aae1e09d831df6748d5", "40 hex digits")]
    [InlineData($"magnet:?xt=urn:btmh:1320{HashV2}", "64 hex digits")]
    public void A_refusal_names_its_cause(string link, string cause)
    {
        Assert.Contains(cause, Assert.Throws<InvalidTorrentException>(() => TorrentSource.Parse(link)).Message);
        Assert.False(MagnetLink.TryParse(link, out _));
    }

    [Fact]
    public void Any_name_survives_being_written_and_read() =>
        Gen.OneOf("a", " ", ".", "&amp;", "%41", "+", ")", "é😀", "magnet:?", "\n", "=3D", "'", "#").Array[1, 6].Sample(
            parts =>
            {
                MagnetLink link = MagnetLink.Parse(Bare) with { Name = "x" + string.Concat(parts).TrimEnd() };
                Assert.Equal(link.Name, MagnetLink.Parse(link.ToString()).Name);
            },
            iter: 1000,
            threads: 1);

    [Theory]
    [InlineData("192.0.2.1:6881", true)]
    [InlineData("[2001:db8::1]:1", true)]
    [InlineData("peer.example:65535", true)]
    [InlineData("localhost:1", true)]
    [InlineData("2001:db8::1", false)]
    [InlineData("peer.example", false)]
    [InlineData("6881", false)]
    [InlineData("peer.example:0", false)]
    [InlineData("peer.example:65536", false)]
    [InlineData("192.0.2.256:1", false)]
    [InlineData("a b:1", false)]
    public void Reads_a_peers_address(string text, bool isValid) =>
        Assert.Equal(isValid ? text : null, PeerAddress.TryParse(text, out EndPoint address) ? PeerAddress.Format(address) : null);
}
