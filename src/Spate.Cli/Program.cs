using System.CommandLine;
using Spate.Cli;
using Spate.Cli.Commands;

var root = new Command("spate", "Spate turns a magnet link into a file that you can play, save or send on.")
{
    new InfoCommand(),
    new EditCommand(),
    new BencodeCommand(),
    new CompletionsCommand(),
};

return await CommandRunner.RunAsync(root, args);
