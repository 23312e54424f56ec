using System.Buffers;
using System.Security.Cryptography;
using Spate.Limits;
using Spate.Metadata;
using Spate.Wire;

namespace Spate.Swarm;

/// <summary>BEP 9. Each copy of the info dictionary comes whole from one peer, so that a liar spoils only its own.</summary>
internal sealed class MetadataExchange(SwarmState swarm)
{
    private const int Window = 8;
    private const int Attempts = 3;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Dictionary<Peer, Attempt> _attempts = [];
    private readonly Dictionary<Peer, TimeSpan> _restsUntil = [];
    private bool _hasCome;

    public void OnMessage(Peer peer, ReadOnlySpan<byte> body)
    {
        MetadataMessage message = MetadataMessage.Read(body, out ReadOnlySpan<byte> data);
        if (message.Type == MetadataMessageType.Request)
        {
            Serve(peer, message.Part);
        }
        else if (message.Type == MetadataMessageType.Data && _attempts.TryGetValue(peer, out Attempt? attempt))
        {
            Take(peer, attempt, message.Part, data);
        }
        else if (message.Type == MetadataMessageType.Reject)
        {
            GiveUp(peer);
        }
    }

    public void OnLeft(Peer peer)
    {
        _attempts.Remove(peer);
        _restsUntil.Remove(peer);
    }

    /// <summary>Starts attempts where there is room, and ends those that have stalled.</summary>
    public void Advance()
    {
        if (_hasCome || swarm.Metainfo is not null)
        {
            _attempts.Clear();
            return;
        }

        TimeSpan now = swarm.Now;
        foreach (Peer peer in swarm.Peers)
        {
            if (_attempts.TryGetValue(peer, out Attempt? running))
            {
                if (now - running.HeardAt > Patience)
                {
                    GiveUp(peer);
                }
            }
            else if (_attempts.Count < Attempts && CanAsk(peer, now))
            {
                Start(peer, peer.Extensions.MetadataSize!.Value, now);
            }
        }
    }

    private static void RequestMore(Peer peer, Attempt attempt)
    {
        while (attempt.Requested < attempt.PartCount && attempt.Requested - attempt.Parts.Count < Window)
        {
            peer.SendIfSupported(Extension.Metadata, new MetadataMessage(MetadataMessageType.Request, attempt.Requested++).ToBytes());
        }
    }

    private bool CanAsk(Peer peer, TimeSpan now) =>
        peer is { IsClosed: false, Extensions.MetadataSize: not null }
        && peer.Supports(Extension.Metadata)
        && _restsUntil.GetValueOrDefault(peer) <= now;

    private void Start(Peer peer, int size, TimeSpan now)
    {
        if (size > MetadataLimits.MaxTorrentBytes)
        {
            _restsUntil[peer] = TimeSpan.MaxValue;
            swarm.Host.Raise(new WarningEvent(
                $"{peer.Identity} offers {size} bytes of metadata; the limit is {MetadataLimits.MaxTorrentBytes}."));
            return;
        }

        RequestMore(peer, _attempts[peer] = new Attempt(size) { HeardAt = now });
    }

    private void GiveUp(Peer peer)
    {
        if (_attempts.Remove(peer))
        {
            _restsUntil[peer] = swarm.Now + Patience;
        }
    }

    private void Serve(Peer peer, int part)
    {
        ReadOnlySpan<byte> info = (swarm.Metainfo?.InfoBytes ?? default).Span;
        long start = (long)part * MetadataMessage.PartSize;
        if (part < 0 || start >= info.Length || peer.Outbox.Length > SwarmLimits.UnsentBytes / 2)
        {
            peer.SendIfSupported(Extension.Metadata, new MetadataMessage(MetadataMessageType.Reject, part).ToBytes());
            return;
        }

        ReadOnlySpan<byte> data = info.Slice((int)start, Math.Min(MetadataMessage.PartSize, info.Length - (int)start));
        peer.SendIfSupported(Extension.Metadata, new MetadataMessage(MetadataMessageType.Data, part, info.Length).ToBytes(), data);
    }

    private void Take(Peer peer, Attempt attempt, int part, ReadOnlySpan<byte> data)
    {
        if ((uint)part >= attempt.Requested || attempt.Parts.ContainsKey(part))
        {
            return;
        }

        if (data.Length != Math.Min(MetadataMessage.PartSize, attempt.Size - (part * MetadataMessage.PartSize)))
        {
            throw new ProtocolException($"It sent {data.Length} bytes as part {part} of the metadata.");
        }

        attempt.Parts[part] = data.ToArray();
        attempt.HeardAt = swarm.Now;
        RequestMore(peer, attempt);
        if (attempt.Parts.Count == attempt.PartCount)
        {
            Finish(peer, attempt);
        }
    }

    private void Finish(Peer peer, Attempt attempt)
    {
        var info = new ArrayBufferWriter<byte>(attempt.Size);
        for (int part = 0; part < attempt.PartCount; part++)
        {
            info.Write(attempt.Parts[part]);
        }

        _attempts.Remove(peer);
        _hasCome = Matches(info.WrittenSpan);
        if (_hasCome)
        {
            swarm.Host.OnInfo(info.WrittenMemory);
        }
        else
        {
            swarm.Ban(peer.Identity, "it sent metadata that does not match the info hash");
        }

        Advance();
    }

    /// <summary>Twenty bytes found in the DHT, or pasted bare, may also be the first of a v2 hash.</summary>
    private bool Matches(ReadOnlySpan<byte> info)
    {
        var v2 = new InfoHashV2(SHA256.HashData(info));
        return swarm.Hashes.V2 is { } wanted
            ? wanted == v2
            : swarm.Hashes.V1 == new InfoHash(SHA1.HashData(info)) || swarm.Hashes.V1 == v2.Truncate();
    }

    private sealed class Attempt(int size)
    {
        public int Size { get; } = size;

        public int PartCount => (Size + MetadataMessage.PartSize - 1) / MetadataMessage.PartSize;

        public Dictionary<int, byte[]> Parts { get; } = [];

        public int Requested { get; set; }

        public TimeSpan HeardAt { get; set; }
    }
}
