using System.Buffers.Binary;
using System.Net;
using System.Text;

namespace Spate.WebRtc.Ice;

internal delegate void DatagramOutput(ReadOnlySpan<byte> datagram, IPEndPoint receiver);

/// <summary>
/// Finds a path to a peer (RFC 8445) and keeps asking its consent (RFC 7675). All our candidates share one port and the system
/// picks the source address, so a candidate pair is just the peer's address.
/// </summary>
internal sealed class IceAgent(IceCredentials local, Func<IPAddress, bool> allows, DatagramOutput send)
{
    private const int RoleConflict = 487;

    private static readonly TimeSpan Pace = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan ConsentInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Doubt = ConsentInterval * 2;

    private readonly List<IcePath> _paths = [];
    private readonly ulong _tieBreaker = (ulong)StunMessage.NewTransaction();
    private IceCredentials? _remote;
    private IcePath? _selected;
    private IcePath? _nominated;
    private TimeSpan _quietUntil;

    public bool IsControlling { get; private set; }

    /// <summary>Where to send data. Always an address that has answered a check.</summary>
    public IPEndPoint? Selected => _selected?.Remote;

    /// <summary>When the peer will have been silent for too long.</summary>
    public TimeSpan ConsentEnds => _selected?.LastReply + WebRtcLimits.Silence ?? Moments.Never;

    public TimeSpan NextCheck { get; private set; } = Moments.Never;

    private StunField Role => IsControlling ? StunField.Controlling : StunField.Controlled;

    /// <summary>Begins to send checks. Until now, the peer's were only answered and remembered.</summary>
    public void Start(IceCredentials remote, IEnumerable<Candidate> candidates, bool controlling)
    {
        _remote = remote;
        IsControlling = controlling;
        foreach (Candidate candidate in candidates.Where(c => allows(c.EndPoint.Address)).OrderByDescending(c => c.Priority))
        {
            PathTo(candidate.EndPoint);
        }

        Plan();
    }

    /// <summary>Returns whether the message is this peer's, which makes its sender a trusted source of data.</summary>
    public bool Receive(StunMessage message, IPEndPoint sender, TimeSpan now)
    {
        bool genuine = message.Type == StunType.Request ? ReceiveCheck(message, sender, now) : ReceiveReply(message, sender, now);
        Plan();
        return genuine;
    }

    public void Tick(TimeSpan now)
    {
        if (now >= NextCheck)
        {
            SendCheck(_paths.MinBy(path => path.NextCheck)!, now);
            _quietUntil = now + Pace;
            Plan();
        }
    }

    private bool ReceiveCheck(StunMessage check, IPEndPoint sender, TimeSpan now)
    {
        if (!allows(sender.Address) || !check.IsSignedWith(local.Key) || PathTo(sender) is not { } path)
        {
            return false;
        }

        bool mustYield = _remote is not null && !SettleRoles(check);
        var reply = new StunWriter(
            stackalloc byte[StunWriter.BufferLength], mustYield ? StunType.Error : StunType.Success, check.Transaction);
        if (mustYield)
        {
            reply.AddError(RoleConflict);
        }
        else
        {
            reply.AddMappedAddress(sender);
        }

        send(reply.Finish(local.Key), sender);
        if (!IsControlling && check.TryGet(StunField.UseCandidate, out _))
        {
            _nominated = path;
        }

        // While data has a good path, only one that the peer would rather use is worth a check.
        if (path != _selected && (path == _nominated || !HasGoodPath(now)))
        {
            path.Trigger();
        }

        return true;
    }

    /// <summary>When both sides claim one role, the larger tie-breaker controls. False if it is the peer that must change.</summary>
    private bool SettleRoles(StunMessage check)
    {
        if (!check.TryGet(Role, out ReadOnlySpan<byte> theirs) || theirs.Length != 8)
        {
            return true;
        }

        bool wasControlling = IsControlling;
        IsControlling = _tieBreaker >= BinaryPrimitives.ReadUInt64BigEndian(theirs);
        if (IsControlling != wasControlling)
        {
            Recheck();
        }

        return IsControlling != wasControlling;
    }

    private bool ReceiveReply(StunMessage reply, IPEndPoint sender, TimeSpan now)
    {
        UInt128 transaction = reply.Transaction;
        if (_paths.Find(path => path.Transaction == transaction) is not { } path
            || !path.Remote.Equals(sender) || !reply.IsSignedWith(_remote!.Key))
        {
            return false;
        }

        if (reply.Type == StunType.Success)
        {
            Confirm(path, now);
        }
        else if (reply.ErrorCode == RoleConflict)
        {
            IsControlling = !IsControlling;
            Recheck();
        }

        return true;
    }

    // Checks under way named the old role, and a refusal of one must not turn the role back.
    private void Recheck() => _paths.FindAll(path => path.Transaction is not null).ForEach(path => path.CheckAt(TimeSpan.Zero));

    private void Confirm(IcePath path, TimeSpan now)
    {
        bool moves = path != _selected && (path == _nominated || !HasGoodPath(now));
        path.Answered(now);
        if (moves)
        {
            _selected = path;
            _paths.FindAll(other => other != _nominated).ForEach(other => other.CheckAt(Moments.Never));
        }

        if (path == _selected)
        {
            // The controlling side's next check nominates the path.
            path.CheckAt(moves && IsControlling ? now : now + ConsentInterval);
        }
    }

    private void SendCheck(IcePath path, TimeSpan now)
    {
        var check = new StunWriter(stackalloc byte[StunWriter.BufferLength], StunType.Request, path.Check(now, path == _selected));
        string name = $"{_remote!.Name}:{local.Name}";
        Encoding.ASCII.GetBytes(name, check.Add(StunField.Username, name.Length));
        BinaryPrimitives.WriteUInt32BigEndian(check.Add(StunField.Priority, 4), Candidate.PeerReflexivePriority);
        BinaryPrimitives.WriteUInt64BigEndian(check.Add(Role, 8), _tieBreaker);
        if (IsControlling && path == _selected)
        {
            check.Add(StunField.UseCandidate, 0);
        }

        send(check.Finish(_remote.Key), path.Remote);
    }

    private bool HasGoodPath(TimeSpan now) => now - _selected?.LastReply < Doubt;

    private IcePath? PathTo(IPEndPoint remote)
    {
        IcePath? path = _paths.Find(known => known.Remote.Equals(remote));
        if (path is null && _paths.Count < WebRtcLimits.Paths)
        {
            _paths.Add(path = new IcePath(remote));
        }

        return path;
    }

    private void Plan() =>
        NextCheck = _remote is null || _paths.Count == 0 ? Moments.Never : Moments.Max(_quietUntil, _paths.Min(path => path.NextCheck));
}
