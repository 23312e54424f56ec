using System.Net;

namespace Spate.Discovery.Dht;

/// <summary>
/// The nodes that we know in one address family, in buckets by the bits that they share with our id. A node that stops answering stays
/// until another needs its place, so that the table outlives a night without a network.
/// </summary>
internal sealed class RoutingTable(DhtId ownId)
{
    /// <summary>Kademlia's K: the size of a bucket, and the number of nodes that hold a value.</summary>
    public const int K = 8;

    /// <summary>Even ten million nodes fill only some twenty buckets, so the last one takes all that are nearer.</summary>
    public const int Buckets = 32;

    private const int FailuresOfTheDead = 2;

    private readonly List<Entry>[] _buckets = [.. Enumerable.Range(0, Buckets).Select(_ => new List<Entry>())];
    private readonly Dictionary<IPEndPoint, Entry> _byParty = [];

    public DhtId OwnId { get; private set; } = ownId;

    /// <summary>How many nodes answered when they were last asked.</summary>
    public int GoodCount { get; private set; }

    public IEnumerable<DhtContact> Good => Entries.Where(entry => entry.IsGood).Select(entry => entry.Contact);

    /// <summary>What is worth keeping between runs: the living, or everyone if hardly anyone answers.</summary>
    public IEnumerable<DhtContact> Keepsakes => Entries.Where(entry => !entry.IsDead || GoodCount < K).Select(entry => entry.Contact);

    private IEnumerable<Entry> Entries => _buckets.SelectMany(bucket => bucket);

    /// <summary>The good nodes that are nearest to a target.</summary>
    public IEnumerable<DhtContact> Nearest(DhtId target) => Good.OrderBy(contact => contact.Id.DistanceTo(target));

    /// <summary>Where to begin a lookup: with the nearest, of which the dead come last.</summary>
    public IEnumerable<DhtContact> Seeds(DhtId target) =>
        Entries.OrderBy(entry => (entry.IsDead, entry.Contact.Id.DistanceTo(target))).Select(entry => entry.Contact);

    /// <summary>Whether it would change anything if this node answered.</summary>
    public bool Wants(DhtContact contact) => contact.Id != OwnId && (_byParty.TryGetValue(Hosts.Party(contact.EndPoint), out Entry? known)
        ? !known.IsGood || (known.Contact.EndPoint.Equals(contact.EndPoint) && known.Contact.Id != contact.Id)
        : HasRoom(new Entry(contact), out _));

    /// <summary>Adds a node of an earlier run, which is not good until it answers.</summary>
    public void Remember(DhtContact contact) => Insert(new Entry(contact));

    public void Answered(DhtContact contact, TimeSpan now)
    {
        if (_byParty.TryGetValue(Hosts.Party(contact.EndPoint), out Entry? known))
        {
            if (known.IsGood && !known.Contact.EndPoint.Equals(contact.EndPoint))
            {
                return;
            }

            Remove(known);
        }

        Insert(new Entry(contact) { HasAnswered = true, LastContact = now });
    }

    public void Failed(IPEndPoint node)
    {
        if (_byParty.TryGetValue(Hosts.Party(node), out Entry? known) && known.Contact.EndPoint.Equals(node))
        {
            GoodCount -= known.IsGood ? 1 : 0;
            known.Failures++;
        }
    }

    /// <summary>The node that is most in need of a check, if any is. It counts as contacted from now.</summary>
    public DhtContact? TakeStalest(TimeSpan now, TimeSpan freshFor)
    {
        Entry? stalest = Entries
            .Where(entry => entry.LastContact is not { } last || now - last >= freshFor || (!entry.IsGood && !entry.IsDead))
            .MinBy(entry => (entry.IsDead, entry.IsGood, entry.LastContact));
        stalest?.LastContact = now;
        return stalest?.Contact;
    }

    public void ChangeId(DhtId id)
    {
        Entry[] entries = [.. Entries];
        Array.ForEach(entries, Remove);
        OwnId = id;
        Array.ForEach(entries, Insert);
    }

    private void Insert(Entry entry)
    {
        if (entry.Contact.Id == OwnId || _byParty.ContainsKey(entry.Party) || !HasRoom(entry, out Entry? displaced))
        {
            return;
        }

        if (displaced is not null)
        {
            Remove(displaced);
        }

        _buckets[BucketOf(entry)].Add(entry);
        _byParty.Add(entry.Party, entry);
        GoodCount += entry.IsGood ? 1 : 0;
    }

    private void Remove(Entry entry)
    {
        _buckets[BucketOf(entry)].Remove(entry);
        _byParty.Remove(entry.Party);
        GoodCount -= entry.IsGood ? 1 : 0;
    }

    // Nodes that have stayed long are likely to stay longer, so a good one yields only to an id that fits its address.
    private bool HasRoom(Entry newcomer, out Entry? displaced)
    {
        int index = BucketOf(newcomer);
        List<Entry> bucket = _buckets[index];
        displaced = bucket.Find(entry => entry.Contact.Id == newcomer.Contact.Id);
        if (displaced is not null)
        {
            return !displaced.IsGood;
        }

        // Most targets fall into the first buckets; widening those saves a lookup a hop.
        if (bucket.Count < Math.Max(K, (8 * K) >> index))
        {
            return true;
        }

        displaced = bucket.Where(entry => !entry.IsGood).MaxBy(entry => entry.Failures)
            ?? bucket.Find(entry => newcomer.FitsAddress && !entry.FitsAddress);
        return displaced is not null;
    }

    private int BucketOf(Entry entry) => Math.Min(OwnId.SharedBits(entry.Contact.Id), Buckets - 1);

    private sealed class Entry(DhtContact contact)
    {
        public DhtContact Contact => contact;

        public IPEndPoint Party { get; } = Hosts.Party(contact.EndPoint);

        public bool FitsAddress { get; } = SecureIds.Fits(contact.Id, contact.EndPoint.Address);

        public bool HasAnswered { get; init; }

        public TimeSpan? LastContact { get; set; }

        public int Failures { get; set; }

        public bool IsGood => HasAnswered && Failures == 0;

        public bool IsDead => Failures >= FailuresOfTheDead;
    }
}
