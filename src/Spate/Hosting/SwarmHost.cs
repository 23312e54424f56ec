using System.Diagnostics.CodeAnalysis;
using System.Net;
using Spate.Metadata;
using Spate.Swarm;

namespace Spate.Hosting;

/// <summary>Carries out what a swarm decides. It is called under the gate, so all that takes time goes to the thread pool.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source holds no timer or handle.")]
internal sealed class SwarmHost(TorrentSession session) : ISwarmHost
{
    private CancellationTokenSource? _dials;

    public IPEndPoint? ListenEndPoint => session.Services.ListenEndPoint();

    public bool IsCrowding(int peers) => session.Services.Connections.IsCrowding(peers);

    public bool Allows(IPAddress address) => session.Presence.Allows(address);

    public bool TryDial(Candidate candidate, bool holePunch)
    {
        if (!session.Services.Connections.TryTake(session.State.Peers.Count))
        {
            return false;
        }

        CancellationToken cancellationToken = (_dials ??= new CancellationTokenSource()).Token;
        _ = Task.Run(() => Handshaker.DialAsync(session, candidate, holePunch, cancellationToken), CancellationToken.None);
        return true;
    }

    public void CancelDials()
    {
        _ = _dials?.CancelAsync();
        _dials = null;
    }

    public void OnDhtNode(IPEndPoint node)
    {
        if (Allows(node.Address))
        {
            Later(() => session.Services.Discovery.AddDhtNode(node));
        }
    }

    public void OnInfo(ReadOnlyMemory<byte> info) =>
        Later(() => session.Lifecycle.Learn(Metainfo.FromInfo(info, session.Link), isFromPeers: true));

    public void OnLayersEnded() => Later(session.Lifecycle.TakeMetadata);

    public void OnReadable(int piece) => session.Content!.Readers.Wake(piece);

    public void OnVerified(int piece)
    {
        TorrentContent content = session.Content!;
        content.Disk.NoteProgress();
        if (session.Signals.IsWatched)
        {
            RaiseProgress(content, piece);
        }

        if (content.Inventory.Have.IsFull)
        {
            session.Presence.NoteCompletion();
        }

        if (content.Inventory.RemainingBytes == 0 && content.Inventory.PriorityOf(piece) != Priority.Skip)
        {
            content.Disk.Finish();
        }
        else if (content.Inventory.Have.IsFull)
        {
            session.Signals.Publish();
        }
    }

    public void Raise(TorrentEvent change) => session.Signals.Raise(change);

    /// <summary>Runs something outside the gate. If it throws, the torrent fails.</summary>
    public void Later(Action action) => ThreadPool.UnsafeQueueUserWorkItem(_ =>
    {
        try
        {
            action();
        }
        catch (Exception error)
        {
            session.Lifecycle.Fail(error);
        }
    }, null);

    private void RaiseProgress(TorrentContent content, int piece)
    {
        Raise(new PieceVerifiedEvent(piece));
        PieceLayout layout = content.Metainfo.Layout;
        foreach (FileSlice slice in layout.Slices(layout.OffsetOf(piece), content.Inventory.SizeOf(piece)))
        {
            if (!slice.IsPadding && content.Inventory.VerifiedBytesOf(slice.File) == layout.ExtentOf(slice.File).Length)
            {
                Raise(new FileCompletedEvent(slice.File));
            }
        }
    }
}
