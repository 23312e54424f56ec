namespace Spate.Transports.Utp;

/// <summary>What is known about the way to a peer before the first packet.</summary>
/// <param name="MaxDatagramSize">The largest datagram that any peer takes.</param>
/// <param name="ReceiveWindow">How much the peer may send before it is read.</param>
/// <param name="OffersLargePackets">Whether to agree on larger datagrams, for loopback and jumbo frames.</param>
internal readonly record struct UtpPathTraits(int MaxDatagramSize, int ReceiveWindow, bool OffersLargePackets);
