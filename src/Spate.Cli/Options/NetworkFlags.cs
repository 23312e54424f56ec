using System.CommandLine;
using System.Net;
using Spate.Cli.Discovery;
using Spate.Cli.Terminal;
using Spate.Discovery.Dht;
using Spate.Transports;
using Spate.WebRtc;

namespace Spate.Cli;

/// <summary>The flags of every command that joins a swarm.</summary>
internal sealed class NetworkFlags
{
    private readonly Option<int> _port = Flags.Port("--port", "The TCP and UDP port for peers (default 0: any free one)");
    private readonly Option<EndPoint[]> _peers = Flags.Addresses("--peer", "Connect to this peer");
    private readonly Option<Uri[]> _trackers = Flags.Urls("--tracker", "Also ask this tracker", "http", "https", "udp", "ws", "wss");
    private readonly Option<bool> _noTrackers = Flags.Switch("--no-trackers", "Ignore the torrent's own trackers");
    private readonly Option<bool> _noDht = Flags.Switch("--no-dht", "Stay out of the DHT");
    private readonly Option<EndPoint[]> _dhtNodes = Flags.Addresses("--dht-node", "Join the DHT here, not at the built-in routers");
    private readonly Option<bool> _noLsd = Flags.Switch("--no-lsd", "Do not look for peers on the local network");
    private readonly Option<bool> _noPex = Flags.Switch("--no-pex", "Do not exchange addresses with peers");
    private readonly Option<bool> _noPortMapping = Flags.Switch("--no-port-mapping", "Do not ask the router to forward the port");
    private readonly Option<bool> _noWebRtc = Flags.Switch("--no-webrtc", "Ignore ws:// and wss:// trackers, and so web browsers");
    private readonly Option<EndPoint[]> _stun = Flags.Addresses("--stun", "For WebRTC, ask this STUN server, not the built-in ones");
    private readonly Option<bool> _noStun = Flags.Switch("--no-stun", "For WebRTC, ask no STUN server");
    private readonly Option<string> _transport = Flags.Choice("--transport", "How to reach peers (default both)", "tcp", "utp", "both");
    private readonly Option<string> _encryption =
        Flags.Choice("--encryption", "Disguise traffic (default prefer)", "off", "prefer", "require");
    private readonly RouteFlags _route;
    private readonly LimitFlags _limits;


    private readonly Option<string> _blocklist = new("--blocklist")
    {
        Description = "Shun the addresses in this list (CIDR, P2P or eMule; plain or gzip)",
        HelpName = "FILE|URL",
    };

    /// <summary>Adds the flags to the command.</summary>
    public NetworkFlags(Command command)
    {
        Option[] all =
        [
            _port, _peers, _trackers, _noTrackers, _noDht, _dhtNodes, _noLsd, _noPex, _noPortMapping, _noWebRtc, _stun, _noStun,
            _transport, _encryption, _blocklist,
        ];
        Array.ForEach(all, command.Add);
        _route = new RouteFlags(command);
        _limits = new LimitFlags(command);
    }

    public AddOptions AddOptions(ParseResult arguments) => new()
    {
        Peers = arguments.GetValue(_peers) ?? [],
        Trackers = arguments.GetValue(_trackers) ?? [],
    };

    /// <summary>Reads the blocklist, if there is one. Logs go to standard error.</summary>
    public async Task<ClientOptions> ClientOptionsAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        ClientOptions options = _route.ApplyTo(_limits.ClientOptions(arguments), arguments) with
        {
            Port = arguments.GetValue(_port),
            Transports = arguments.GetValue(_transport) switch
            {
                "tcp" => TransportProtocols.Tcp,
                "utp" => TransportProtocols.Utp,
                _ => TransportProtocols.Both,
            },
            Encryption = arguments.GetValue(_encryption) switch
            {
                "off" => EncryptionMode.Off,
                "require" => EncryptionMode.Require,
                _ => EncryptionMode.Prefer,
            },
            UseTrackers = !arguments.GetValue(_noTrackers),
            UseDht = !arguments.GetValue(_noDht),
            DhtRouters = arguments.GetValue(_dhtNodes) is { Length: > 0 } routers ? routers : null,
            Dht = new DhtOptions { Verifier = new Ed25519Verifier() },
            UseLocalDiscovery = !arguments.GetValue(_noLsd),
            UsePeerExchange = !arguments.GetValue(_noPex),
            UsePortMapping = !arguments.GetValue(_noPortMapping),
            Plugins = arguments.GetValue(_noWebRtc) ? [] : [new WebRtcPlugin(WebRtcOptions(arguments))],
            StateDirectory = StateFolder.Find(Environment.GetEnvironmentVariable),
            LoggerFactory = new LineLog(LogLevels.Of(arguments), line => Console.Error.WriteLine(line)),
        };
        return arguments.GetValue(_blocklist) is { } blocklist
            ? options with { Blocklist = await LoadBlocklistAsync(blocklist, arguments, cancellationToken) }
            : options;
    }

    private WebRtcOptions? WebRtcOptions(ParseResult arguments) => (arguments.GetValue(_noStun), arguments.GetValue(_stun)) switch
    {
        (true, [_, ..]) => throw CommandException.BadInput("--stun and --no-stun cannot be used together."),
        (true, _) => new() { StunServers = [] },
        (false, [_, ..] servers) => new() { StunServers = servers },
        _ => null,
    };

    // The real client must not start before the list is in force, yet the fetch has to take the same way out.
    private async Task<IPBlocklist> LoadBlocklistAsync(string source, ParseResult arguments, CancellationToken cancellationToken)
    {
        try
        {
            IPBlocklist list = await _route.FetchAsync(arguments, http => IPBlocklist.LoadAsync(source, http, cancellationToken));
            if (list.Count == 0 || list.SkippedLines > 0)
            {
                Console.Error.WriteLine(list.Count == 0
                    ? "spate: The blocklist is empty, so no address is blocked."
                    : $"spate: The blocklist has lines that name no addresses; {list.SkippedLines} skipped.");
            }

            return list;
        }
        catch (IOException error) when (error.InnerException is FileNotFoundException or DirectoryNotFoundException)
        {
            throw CommandException.BadInput(error.Message);
        }
    }
}
