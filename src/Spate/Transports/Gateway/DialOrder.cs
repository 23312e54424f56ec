namespace Spate.Transports;

/// <summary>Which of the transports that are switched on is tried first.</summary>
internal enum DialOrder
{
    /// <summary>TCP costs less for each byte, so it wins wherever it answers at once.</summary>
    TcpFirst,

    /// <summary>For a peer that took a TCP call and hung up, which is how libtorrent refuses TCP.</summary>
    UtpFirst,

    /// <summary>For punching a hole.</summary>
    UtpOnly,
}
