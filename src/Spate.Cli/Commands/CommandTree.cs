using System.CommandLine;
using Spate.Cli.Commands.Dht;
using Spate.Cli.Commands.Trackers;

namespace Spate.Cli.Commands;

internal static class CommandTree
{
    public static Command Build() => new("spate", "Spate turns a magnet link into a file that you can play, save or send on.")
    {
        new GetCommand(),
        new StreamCommand(),
        new SeedCommand(),
        new DemagnetizeCommand(),
        new CreateCommand(),
        new VerifyCommand(),
        new InfoCommand(),
        new EditCommand(),
        new BencodeCommand(),
        TrackerCommand.Group(),
        DhtCommand.Group(),
        new ServeCommand(),
        new CompletionsCommand(),
    };
}
