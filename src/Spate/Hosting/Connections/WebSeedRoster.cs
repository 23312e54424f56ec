using System.Net;
using Spate.Limits;
using Spate.Swarm;
using Spate.Transports;
using Spate.Transports.WebSeeds;

namespace Spate.Hosting;

/// <summary>A web seed, and how it has fared.</summary>
internal sealed class WebSeed(Uri url, WebSeedKind kind, INetwork network, int number)
{
    public Uri Url { get; } = url;

    public WebSeedKind Kind { get; } = kind;

    public INetwork Network { get; } = network;

    public PeerIdentity Identity { get; } = new(new IPEndPoint(IPAddress.Any, number), url.Authority);

    public Peer? Peer { get; set; }

    public int Failures { get; set; }

    public TimeSpan DueAt { get; set; }
}

/// <summary>A torrent's web seeds. Each joins the swarm as a peer while there is something to fetch.</summary>
internal sealed class WebSeedRoster(TorrentSession session)
{
    private const int AtOnce = 8;

    private readonly List<WebSeed> _seeds = [];

    public void Add(IEnumerable<Uri> urls, WebSeedKind kind, INetwork network)
    {
        lock (session.Gate)
        {
            foreach (Uri url in urls)
            {
                if (!url.IsAbsoluteUri || url.Scheme is not ("http" or "https"))
                {
                    session.Signals.Raise(new WarningEvent("A web seed that is not an http or https address is left out."));
                }
                else if (_seeds.Find(seed => seed.Url == url) is { } known)
                {
                    known.DueAt = TimeSpan.Zero;
                }
                else if (_seeds.Count < SwarmLimits.WebSeeds)
                {
                    _seeds.Add(new WebSeed(url, kind, network, _seeds.Count + 1));
                }
            }

            ConnectDue();
        }
    }

    /// <summary>Call under the gate.</summary>
    public void ConnectDue()
    {
        if (_seeds.Count == 0 || !session.Swarm.IsRunning || session.State is not { Downloader: not null, IsUploadOnly: false })
        {
            return;
        }

        TimeSpan now = session.State.Now;
        int room = AtOnce - _seeds.Count(seed => seed.Peer is { IsClosed: false });
        foreach (WebSeed seed in _seeds.Where(seed => IsDue(seed, now)).OrderBy(seed => seed.Failures).Take(room))
        {
            WebSeedConnection.Join(session, seed);
        }
    }

    private bool IsDue(WebSeed seed, TimeSpan now) =>
        seed.Peer is null or { IsClosed: true } && seed.DueAt <= now && !session.State.Bans.Contains(seed.Identity);
}
