using System.CommandLine;
using Spate.Cli.Commands.Dht;
using Spate.Cli.Commands.Trackers;

namespace Spate.Cli.Commands;

internal static class CommandTree
{
    // "completions" describes all the others, so it is not among those that can stand alone.
    private static readonly Branch[] Branches =
    [
        new("get", () => new GetCommand()),
        new("stream", () => new StreamCommand()),
        new("seed", () => new SeedCommand()),
        new("demagnetize", () => new DemagnetizeCommand()),
        new("create", () => new CreateCommand()),
        new("verify", () => new VerifyCommand()),
        new("info", () => new InfoCommand()),
        new("edit", () => new EditCommand()),
        new("bencode", () => new BencodeCommand()),
        new("tracker", () => TrackerCommand.Group()),
        new("dht", () => DhtCommand.Group()),
        new("serve", () => new ServeCommand()),
    ];

    /// <summary>The whole tree, or only the branch that the first word names: building the rest would slow every start.</summary>
    public static Command Build(string? firstWord = null)
    {
        var root = new Command("spate", "Spate turns a magnet link into a file that you can play, save or send on.");
        if (Array.Find(Branches, branch => branch.Name == firstWord) is { } only)
        {
            root.Add(only.Create());
            return root;
        }

        Array.ForEach(Branches, branch => root.Add(branch.Create()));
        root.Add(new CompletionsCommand());
        return root;
    }

    private sealed record Branch(string Name, Func<Command> Create);
}
