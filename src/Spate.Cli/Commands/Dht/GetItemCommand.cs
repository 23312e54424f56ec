using System.CommandLine;
using System.Text;
using Spate.Cli.Discovery;
using Spate.Cli.Terminal;
using Spate.Discovery.Dht;

namespace Spate.Cli.Commands.Dht;

internal sealed class GetItemCommand : DhtCommand
{
    private readonly Argument<string> _target = new("TARGET")
    {
        Description = "What 'spate dht put' printed: an item's hash (40 hex digits) or its publisher's key (64)",
    };

    private readonly Option<string> _salt = new("--salt") { Description = "Which of the key's items to get", HelpName = "TEXT" };
    private readonly Option<bool> _bencoded = Flags.Switch("--bencoded", "Print even a string in bencode, as other values are");

    public GetItemCommand()
        : base(
            "get",
            "Print a value that is stored in the DHT",
            "spate dht get e5f96f6f38320f0f33959cb4d3d656452117aadb",
            "spate dht get 77ff84905a91936367c01360803104f92432fcd904a43511876df5cdf3e7e548 --salt news --json")
    {
        Add(_target);
        Add(_salt);
        Add(_bencoded);
    }

    protected override async Task AskAsync(TorrentClient client, ParseResult arguments, CancellationToken cancellationToken)
    {
        string hex = arguments.GetRequiredValue(_target).Trim();
        byte[] salt = Items.Salt(arguments.GetValue(_salt));
        Task<DhtItem?> search = hex.Length == 2 * DhtItem.PublicKeyLength && hex.All(char.IsAsciiHexDigit)
            ? client.Dht!.GetSignedAsync(Convert.FromHexString(hex), salt, cancellationToken)
            : !DhtId.TryParse(hex, out DhtId target) ? throw CommandException.BadInput($"'{hex}' is neither 40 nor 64 hex digits.")
            : salt.Length > 0 ? throw CommandException.BadInput("--salt goes with a public key, not with a hash.")
            : client.Dht!.GetAsync(target, cancellationToken);
        DhtItem item = await search ?? throw CommandException.Failed($"No DHT node has the item {hex}.");
        if (arguments.GetValue(Json))
        {
            JsonLine.Print(Items.ToJson(item));
            return;
        }

        ReadOnlyMemory<byte> value = arguments.GetValue(_bencoded) ? item.Value : Items.StringIn(item) ?? item.Value;
        if (Console.IsOutputRedirected)
        {
            await using Stream output = Console.OpenStandardOutput();
            await output.WriteAsync(value, cancellationToken);
        }
        else
        {
            Console.WriteLine(TerminalText.Safe(Encoding.UTF8.GetString(value.Span)));
        }
    }
}
