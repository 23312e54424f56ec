using System.CommandLine;
using Spate.Cli.Terminal;

namespace Spate.Cli;

/// <summary>The part of <see cref="NetworkFlags"/> that says how much a client may use: a preset, and what overrides it.</summary>
internal sealed class LimitFlags
{
    private readonly Option<long?> _download = Sizes.Option("--download-limit", "Receive at most this much a second");
    private readonly Option<long?> _upload = Sizes.Option("--upload-limit", "Send at most this much a second");
    private readonly Option<long?> _localDownload = Sizes.Option("--local-download-limit", "A separate one for the local network; 0: none");
    private readonly Option<long?> _localUpload = Sizes.Option("--local-upload-limit", "A separate one for the local network; 0: none");
    private readonly Option<int?> _connections = Flags.Count("--connections", "Connect to at most this many peers in all");
    private readonly Option<int?> _uploadSlots = Flags.Count("--upload-slots", "Serve at most this many of a torrent's peers at once");
    private readonly Option<string> _preset = Flags.Choice("--preset", "Limits for a small or large machine", "low-memory", "seedbox");

    public LimitFlags(Command command) =>
        Array.ForEach<Option>([_download, _upload, _localDownload, _localUpload, _connections, _uploadSlots, _preset], command.Add);

    public ClientOptions ClientOptions(ParseResult arguments)
    {
        ClientOptions preset = arguments.GetValue(_preset) switch
        {
            "low-memory" => Spate.ClientOptions.LowMemory,
            "seedbox" => Spate.ClientOptions.Seedbox,
            _ => new ClientOptions(),
        };
        var rates = new RateLimits(arguments.GetValue(_download), arguments.GetValue(_upload));
        var local = new RateLimits(arguments.GetValue(_localDownload), arguments.GetValue(_localUpload));
        int? connections = arguments.GetValue(_connections);
        return preset with
        {
            Limits = preset.Limits with
            {
                Rates = rates,
                LocalRates = local == default ? null : new RateLimits(local.Download ?? rates.Download, local.Upload ?? rates.Upload),
                Connections = connections ?? preset.Limits.Connections,
            },
            TorrentLimits = preset.TorrentLimits with
            {
                Connections = connections ?? preset.TorrentLimits.Connections,
                UploadSlots = arguments.GetValue(_uploadSlots) ?? preset.TorrentLimits.UploadSlots,
            },
        };
    }
}
