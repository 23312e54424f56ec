using System.Net;

namespace Spate.WebRtc.Ice;

/// <summary>One address of the peer, and how our checks of it stand.</summary>
internal sealed class IcePath(IPEndPoint remote)
{
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(3);

    private int _unanswered;

    public IPEndPoint Remote => remote;

    /// <summary>The check under way. Repeats keep their id, so a slow reply still counts.</summary>
    public UInt128? Transaction { get; private set; }

    public TimeSpan NextCheck { get; private set; }

    public TimeSpan? LastReply { get; private set; }

    /// <summary>Notes that a check goes out, and returns its id.</summary>
    public UInt128 Check(TimeSpan now, bool inUse)
    {
        TimeSpan wait = Moments.Min(FirstRetry * (1 << Math.Min(_unanswered++, 8)), LongestRetry);
        NextCheck = inUse || _unanswered < WebRtcLimits.ChecksPerPath ? now + wait : Moments.Never;
        return Transaction ??= StunMessage.NewTransaction();
    }

    public void Answered(TimeSpan now)
    {
        LastReply = now;
        CheckAt(Moments.Never);
    }

    /// <summary>Ends the check under way, and plans a new one.</summary>
    public void CheckAt(TimeSpan time) => (Transaction, _unanswered, NextCheck) = (null, 0, time);

    /// <summary>The peer has been heard from here, so a check is now likely to get through.</summary>
    public void Trigger() => NextCheck = TimeSpan.Zero;
}
