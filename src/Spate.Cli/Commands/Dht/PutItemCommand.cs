using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using Spate.Cli.Discovery;
using Spate.Cli.Terminal;
using Spate.Discovery.Dht;

namespace Spate.Cli.Commands.Dht;

internal sealed class PutItemCommand : DhtCommand
{
    private readonly Argument<string> _value = new("VALUE") { Description = "Up to 996 bytes of text, or - for standard input" };
    private readonly Option<bool> _bencoded = Flags.Switch("--bencoded", "The value is bencode already, such as a list or dictionary");
    private readonly Option<string> _salt = new("--salt") { Description = "Tells the items of one key apart", HelpName = "TEXT" };
    private readonly Option<long?> _sequence = new("--seq") { Description = "The version (default: the next)", HelpName = "N" };

    private readonly Option<string> _key = new("--key")
    {
        Description = "Sign with the key in this file, which is made if missing, so that the value can be replaced later",
        HelpName = "FILE",
    };

    public PutItemCommand()
        : base(
            "put",
            "Store a small value in the DHT for about two hours, and print what finds it",
            "spate dht put 'Hello World!'",
            "spate dht put --key my.key --salt news 'Sintel is out'")
    {
        Add(_value);
        Add(_bencoded);
        Add(_key);
        Add(_salt);
        Add(_sequence);
    }

    protected override async Task AskAsync(TorrentClient client, ParseResult arguments, CancellationToken cancellationToken)
    {
        byte[] value = await ReadValueAsync(arguments.GetRequiredValue(_value), cancellationToken);
        var item = DhtItem.CreateImmutable(
            arguments.GetValue(_bencoded) ? value : [.. Encoding.ASCII.GetBytes($"{value.Length}:"), .. value]);
        byte[] salt = Items.Salt(arguments.GetValue(_salt));
        long? sequence = arguments.GetValue(_sequence);
        if (sequence < 0)
        {
            throw CommandException.BadInput("--seq cannot be negative.");
        }

        if (arguments.GetValue(_key) is { } path)
        {
            Ed25519Key key = OpenKey(path);
            DhtItem? stored = sequence is null ? await client.Dht!.GetSignedAsync(key.PublicKey, salt, cancellationToken) : null;
            item = DhtItem.CreateSigned(key, item.Value, sequence ?? (stored?.Sequence ?? 0) + 1, salt);
        }
        else if (salt.Length > 0 || sequence is not null)
        {
            throw CommandException.BadInput("--salt and --seq are for signed items, which need --key.");
        }

        int nodes = await client.Dht!.PutAsync(item, expectedSequence: null, cancellationToken);
        if (arguments.GetValue(Json))
        {
            JsonObject json = Items.ToJson(item);
            json["nodes"] = nodes;
            JsonLine.Print(json);
        }
        else
        {
            Console.WriteLine(item.IsSigned ? Convert.ToHexStringLower(item.PublicKey.Span) : item.Target.ToString());
            string version = item.IsSigned ? $" version {item.Sequence}" : "";
            Console.Error.WriteLine($"Stored{version} on {nodes} node{(nodes == 1 ? "" : "s")}.");
        }
    }

    private static Ed25519Key OpenKey(string path)
    {
        if (Path.Exists(path))
        {
            return Ed25519Key.Load(path);
        }

        var key = Ed25519Key.Create(path);
        Console.Error.WriteLine($"Made a new key in {TerminalText.Safe(path)}. Keep it: only it can replace the value.");
        return key;
    }

    private static async Task<byte[]> ReadValueAsync(string argument, CancellationToken cancellationToken)
    {
        if (argument != Sources.StandardInput)
        {
            return Encoding.UTF8.GetBytes(argument);
        }

        byte[] bytes = new byte[DhtItem.MaxValueLength + 1];
        int length = await Console.OpenStandardInput().ReadAtLeastAsync(bytes, bytes.Length, throwOnEndOfStream: false, cancellationToken)
            .AsTask().WaitAsync(cancellationToken);
        return length < bytes.Length
            ? bytes[..length]
            : throw CommandException.BadInput($"The DHT stores up to {DhtItem.MaxValueLength} bytes.");
    }
}
