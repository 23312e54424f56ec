using Spate.Limits;
using Spate.Swarm;
using Spate.Wire;

namespace Spate.Hosting;

/// <summary>Runs the user's extensions for one connection, on the thread pool. It is itself called under the gate.</summary>
internal sealed class UserExtensions(TorrentSession session, Peer peer, CancellationToken closed)
{
    private readonly ExtensionChannel?[] _channels = new ExtensionChannel?[session.Services.Options.Extensions.Count];

    public void Start(ExtensionHandshake offered)
    {
        for (int index = 0; index < _channels.Length; index++)
        {
            string name = session.State.Settings.Extensions[index];
            if (_channels[index] is null && offered.Ids.ContainsKey(name))
            {
                IPeerExtension extension = session.Services.Options.Extensions[index];
                ExtensionChannel channel = _channels[index] =
                    new ExtensionChannel(session.Torrent, peer.EndPoint, message => Send(name, message));
                _ = Task.Run(() => RunAsync(extension, channel), CancellationToken.None);
            }
        }
    }

    public void Deliver(int extension, ReadOnlySpan<byte> body)
    {
        if (_channels.ElementAtOrDefault(extension) is { HasEnded: false } channel && !channel.Inbox.TryWrite(body.ToArray()))
        {
            peer.Close($"It sends {session.State.Settings.Extensions[extension]} messages faster than they are read.");
        }
    }

    public void End() => Array.ForEach(_channels, channel => channel?.Inbox.TryComplete());

    private void Send(string name, ReadOnlySpan<byte> message)
    {
        lock (session.Gate)
        {
            if (peer.Outbox.Length > SwarmLimits.UnsentBytes)
            {
                peer.Close("It does not read what it is sent.");
            }
            else if (!peer.IsClosed && peer.Extensions.Ids.TryGetValue(name, out byte id))
            {
                peer.Send.Extended(id, message);
            }
        }
    }

    private async Task RunAsync(IPeerExtension extension, ExtensionChannel channel)
    {
        try
        {
            await extension.RunAsync(channel, closed).ConfigureAwait(false);
            channel.HasEnded = true;
        }
        catch (Exception error)
        {
            lock (session.Gate)
            {
                peer.Close($"An extension has failed: {error.Message}");
            }
        }
    }
}
