using System.CommandLine;
using Spate.Cli;
using Spate.Cli.Commands;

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
    new CompletionsCommand(),
};

return await CommandRunner.RunAsync(root, args);
