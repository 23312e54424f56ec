using Spate.Discovery.Krpc;

namespace Spate.Discovery.Dht;

/// <summary>Keeps the newest genuine item among the replies of a lookup.</summary>
internal sealed class ItemCollector(DhtId target, ReadOnlyMemory<byte> salt, IEd25519Verifier? verifier)
{
    public DhtItem? Best { get; set; }

    public void Offer(DhtReply reply)
    {
        bool isNews = Best is null || (reply.Values.TryGetInt64("seq"u8, out long sequence) && sequence > Best.Sequence);
        try
        {
            if (isNews && reply.Values["v"u8].Exists && DhtItem.Read(reply.Values, salt.Span, verifier) is var item
                && item.Target == target)
            {
                Best = item;
            }
        }
        catch (KrpcException)
        {
            // A forgery. Another node may have the real thing.
        }
    }
}
