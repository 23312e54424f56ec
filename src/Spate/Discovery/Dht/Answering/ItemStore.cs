using Spate.Discovery.Krpc;
using Spate.Limits;

namespace Spate.Discovery.Dht;

/// <summary>The items that others have put here (BEP 44).</summary>
internal sealed class ItemStore
{
    private readonly Dictionary<DhtId, (DhtItem Item, TimeSpan Put)> _items = [];

    public int Count => _items.Count;

    public DhtItem? Find(DhtId target) => _items.GetValueOrDefault(target).Item;

    /// <exception cref="KrpcException">It may not replace the item that is here.</exception>
    public void Put(DhtItem item, long? expectedSequence, TimeSpan now)
    {
        DhtId target = item.Target;
        Find(target)?.CheckReplacement(item, expectedSequence);
        if (_items.Count == DhtLimits.StoredItems && !_items.ContainsKey(target))
        {
            _items.Remove(_items.MinBy(each => each.Value.Put).Key);
        }

        _items[target] = (item, now);
    }

    public void Expire(TimeSpan now)
    {
        foreach ((DhtId target, _) in _items.Where(each => now - each.Value.Put >= DhtLimits.ItemLifetime))
        {
            _items.Remove(target);
        }
    }
}
