using Spate.Wire;

namespace Spate.Swarm;

/// <summary>
/// Follows whether the swarm wants data: tells peers when it no longer does (BEP 21), and the user when there is no one to ask.
/// </summary>
internal sealed class Appetite(SwarmState swarm, AddressBook addresses, Admission admission)
{
    // Seeds hang up on an upload-only peer, so a torrent that may soon be given more to fetch does not say so at once.
    private static readonly TimeSpan SatedFor = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan LonelyFor = TimeSpan.FromSeconds(3);

    private TimeSpan _hungryAt = swarm.Now;
    private TimeSpan? _aloneSince = swarm.Now;

    public void Review()
    {
        TimeSpan now = swarm.Now;
        bool isHungry = swarm.Inventory is null
            ? swarm.Metainfo is null
            : swarm.Downloader?.Board is { } board && (board.Inventory.RemainingBytes > 0 || board.Readers.All.Count > 0);
        _hungryAt = isHungry || swarm.Inventory is null ? now : _hungryAt;
        bool isUploadOnly =
            swarm.Inventory is not null && (swarm.Downloader is null || (!swarm.Settings.IsOnDemand && now - _hungryAt >= SatedFor));
        if (isUploadOnly != swarm.IsUploadOnly)
        {
            Announce(isUploadOnly);
        }

        if (swarm.Peers.Count > 0 || !isHungry)
        {
            _aloneSince = now;
        }
        else if (now - _aloneSince >= LonelyFor)
        {
            _aloneSince = null;
            swarm.Host.Raise(new NoPeersEvent());
        }
    }

    private void Announce(bool isUploadOnly)
    {
        swarm.IsUploadOnly = isUploadOnly;
        foreach (Peer peer in swarm.Peers)
        {
            if (isUploadOnly && peer.Download.IsInterested)
            {
                peer.Download.IsInterested = false;
                peer.Send.Write(MessageType.NotInterested);
            }

            peer.SendIfSupported(Extension.UploadOnly, [isUploadOnly ? (byte)1 : (byte)0]);
            admission.CloseIfRedundant(peer);
        }

        if (!isUploadOnly)
        {
            addresses.Refresh();
        }
    }
}
