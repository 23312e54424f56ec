using System.CommandLine;
using Spate.Cli;

var root = new RootCommand("Spate turns a magnet link into a file that you can play, save or send on.")
{
};

return await CommandRunner.RunAsync(root, args);
