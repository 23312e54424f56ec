using System.CommandLine;
using Spate.Cli.Commands.Dht;
using Spate.Cli.Commands.Trackers;

namespace Spate.Cli.Commands;

internal static class CommandTree
{
    // "completions" describes all the others, so it is not among those that can stand alone.
    private static readonly string[] Names =
        ["get", "stream", "seed", "demagnetize", "create", "verify", "info", "edit", "bencode", "tracker", "dht", "serve"];

    /// <summary>The whole tree, or only the branch that the first word names: building the rest would slow every start.</summary>
    public static Command Build(string? firstWord = null)
    {
        var root = new Command("spate", "Spate turns a magnet link into a file that you can play, save or send on.");
        if (Create(firstWord) is { } only)
        {
            root.Add(only);
            return root;
        }

        Array.ForEach(Names, name => root.Add(Create(name)!));
        root.Add(new CompletionsCommand());
        return root;
    }

    private static Command? Create(string? name) => name switch
    {
        "get" => new GetCommand(),
        "stream" => new StreamCommand(),
        "seed" => new SeedCommand(),
        "demagnetize" => new DemagnetizeCommand(),
        "create" => new CreateCommand(),
        "verify" => new VerifyCommand(),
        "info" => new InfoCommand(),
        "edit" => new EditCommand(),
        "bencode" => new BencodeCommand(),
        "tracker" => TrackerCommand.Group(),
        "dht" => DhtCommand.Group(),
        "serve" => new ServeCommand(),
        _ => null,
    };
}
