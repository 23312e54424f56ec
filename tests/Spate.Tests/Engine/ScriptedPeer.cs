using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using Spate.Metadata;
using Spate.Wire;

namespace Spate.Tests.Engine;

/// <summary>A peer that says exactly what a test tells it to.</summary>
internal sealed class ScriptedPeer : IDisposable
{
    private readonly TcpClient _tcp = new(AddressFamily.InterNetwork) { NoDelay = true };

    public IPEndPoint Address => (IPEndPoint)_tcp.Client.LocalEndPoint;

    public static Task<ScriptedPeer> ConnectAsync(IPEndPoint to, Metainfo torrent, string from = "127.0.0.1") =>
        ConnectAsync(to, torrent.Hashes.Primary, from);

    public static async Task<ScriptedPeer> ConnectAsync(IPEndPoint to, InfoHash swarm, string from = "127.0.0.1")
    {
        var peer = new ScriptedPeer();
        peer._tcp.Client.Bind(new IPEndPoint(IPAddress.Parse(from), 0));
        await peer._tcp.ConnectAsync(to, Wait.Token);
        const PeerFeatures features = PeerFeatures.Fast | PeerFeatures.Extensions | PeerFeatures.V2;
        await peer.SendAsync(Handshake.Write(features, swarm.Span, ClientNames.NewPeerId(Random.Shared)));
        await peer._tcp.GetStream().ReadExactlyAsync(new byte[68], Wait.Token);
        return peer;
    }

    public async Task SendAsync(byte[] bytes) => await _tcp.GetStream().WriteAsync(bytes, Wait.Token);

    public Task SendAsync(Action<MessageWriter> write)
    {
        var messages = new MessageWriter();
        write(messages);
        return SendAsync(messages.Written.ToArray());
    }

    /// <summary>Offers these extensions, under the same ids as Spate's own.</summary>
    public Task OfferAsync(Extension[] extensions, int? port = null, int? metadataSize = null) => SendAsync(messages => messages.Extended(0,
        new ExtensionHandshake
        {
            Ids = extensions.ToDictionary(ExtensionHandshake.NameOf, extension => (byte)extension),
            Port = port,
            MetadataSize = metadataSize,
        }.ToBytes()));

    public Task OfferEverythingAsync() => SendAsync(messages =>
    {
        messages.Write(MessageType.HaveAll);
        messages.Write(MessageType.Unchoke);
    });

    public Task SendBlockAsync(Block block, ReadOnlySpan<byte> data)
    {
        byte[] message = [.. new byte[MessageWriter.PieceHeaderLength], .. data];
        MessageWriter.WritePieceHeader(message, block);
        return SendAsync(message);
    }

    /// <summary>The payload of the next message of this type.</summary>
    public async Task<byte[]> ExpectAsync(MessageType type)
    {
        while (true)
        {
            byte[] message = await ReadAsync();
            if (message.Length > 0 && message[0] == (byte)type)
            {
                return message[1..];
            }
        }
    }

    public async Task<byte[]> ExpectAsync(Extension extension)
    {
        byte[] payload;
        while ((payload = await ExpectAsync(MessageType.Extended))[0] != (byte)extension)
        {
        }

        return payload[1..];
    }

    public async Task<Block> ExpectBlockAsync(MessageType type) => new Message(type, await ExpectAsync(type)).ReadBlock();

    public Task ExpectHangUpAsync() => Assert.ThrowsAnyAsync<IOException>(() => ExpectAsync((MessageType)255));

    public void Dispose() => _tcp.Dispose();

    private async Task<byte[]> ReadAsync()
    {
        byte[] length = new byte[4];
        await _tcp.GetStream().ReadExactlyAsync(length, Wait.Token);
        byte[] message = new byte[BinaryPrimitives.ReadInt32BigEndian(length)];
        await _tcp.GetStream().ReadExactlyAsync(message, Wait.Token);
        return message;
    }
}
