using System.CommandLine;
using Spate.Cli;
using Spate.Cli.Commands;
using Spate.Cli.Commands.Dht;
using Spate.Cli.Commands.Trackers;

Rehearsal.StartFor(args);
var root = new Command("spate", "Spate turns a magnet link into a file that you can play, save or send on.")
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

return await CommandRunner.RunAsync(root, args);
