namespace Spate.Transports.Utp;

/// <summary>Searches for the largest datagram that a path carries whole, with one probe at a time.</summary>
internal sealed class PathMtu(int ceiling)
{
    // Fits IPv6's least MTU, with room for a SOCKS relay's header.
    private const int Safe = 1200;
    private const int CloseEnough = 16;

    private int _ceiling = ceiling;
    private bool _ceilingFailed;

    /// <summary>The largest size that is known to pass.</summary>
    public int Size { get; private set; } = Safe;

    public bool IsProbing { get; private set; }

    /// <summary>The size to try next, or 0. Most paths carry the ceiling, so that comes first.</summary>
    public int NextProbe => IsProbing || _ceiling - Size < CloseEnough ? 0 : _ceilingFailed ? (Size + _ceiling) / 2 : _ceiling;

    /// <summary>Starts the search again, up to a size that the peer has turned out to take.</summary>
    public void Raise(int newCeiling) => (_ceiling, _ceilingFailed) = (newCeiling, false);

    public void OnProbeSent() => IsProbing = true;

    public void OnProbeArrived(int size) => (Size, IsProbing) = (size, false);

    public void OnProbeFailed(int size) => (_ceiling, _ceilingFailed, IsProbing) = (size - 1, true, false);
}
