using System.CommandLine;
using Spate.Cli.Terminal;

namespace Spate.Cli.Swarms;

/// <summary>When seeding ends, if not by a signal.</summary>
internal sealed class SeedingFlags
{
    private readonly Option<double?> _ratio = Flags.Ratio("--seed-ratio", "Seed until this many copies have been sent");
    private readonly Option<TimeSpan?> _time = Durations.Option("--seed-time", "Seed for this long");

    public SeedingFlags(Command command)
    {
        command.Add(_ratio);
        command.Add(_time);
    }

    public bool AreGiven(ParseResult arguments) => arguments.GetValue(_ratio) is not null || arguments.GetValue(_time) is not null;

    public ClientOptions ApplyTo(ClientOptions options, ParseResult arguments) => options with
    {
        TorrentLimits = options.TorrentLimits with { SeedRatio = arguments.GetValue(_ratio), SeedTime = arguments.GetValue(_time) },
    };
}
