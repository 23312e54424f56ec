using Spate;
using Spate.Bencode;
using Spate.Bencode.Serialization;

/// <summary>A message may be any bytes. Bencode is the custom, and the package generates the code for it.</summary>
[BencodeSerializable]
internal sealed partial record Greeting(string From, string Text);

/// <summary>A BEP 10 extension: greets each peer that has it too, and prints the greetings that come.</summary>
internal sealed class Greeter(string nickname) : IPeerExtension
{
    private readonly TaskCompletionSource _greeted = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public string Name => "xy_greeting";

    public Task Greeted => _greeted.Task;

    public async Task RunAsync(ExtensionChannel peer, CancellationToken cancellationToken)
    {
        peer.Send(BencodeSerializer.Serialize(new Greeting(nickname, $"I have {peer.Torrent.Status.VerifiedBytes} bytes")));

        // A malformed message throws, which costs its sender the connection.
        await foreach (ReadOnlyMemory<byte> message in peer.ReadAllAsync(cancellationToken))
        {
            Greeting greeting = BencodeSerializer.Deserialize<Greeting>(message.Span);
            Console.WriteLine($"{nickname} hears from {greeting.From}: {greeting.Text}");
            _greeted.TrySetResult();
        }
    }
}
