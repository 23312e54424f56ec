using System.CommandLine;
using Spate.Cli.Info;

namespace Spate.Cli.Commands;

internal sealed class InfoCommand : CliCommand
{
    private readonly Argument<string> _source = Sources.Argument();
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object; what a magnet link does not tell is null" };

    private readonly RouteFlags _route;

    public InfoCommand()
        : base(
            "info",
            "Show what a torrent or magnet link says, without joining its swarm",
            "spate info sintel.torrent",
            "spate info sintel.torrent --json",
            "spate info - < sintel.torrent")
    {
        Arguments.Add(_source);
        Options.Add(_json);
        _route = new RouteFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellationToken)
    {
        var facts = new TorrentFacts(await Sources.ResolveAsync(arguments.GetRequiredValue(_source), _route, arguments, cancellationToken));
        using Stream output = Console.OpenStandardOutput();
        if (arguments.GetValue(_json))
        {
            InfoJson.Write(facts, output);
        }
        else
        {
            using var text = new StreamWriter(output, bufferSize: 1 << 16);
            InfoText.Write(facts, text);
        }

        return ExitCode.Success;
    }
}
