using System.Collections.Concurrent;

namespace Spate.Soak;

/// <summary>The work that was seen to succeed.</summary>
internal sealed class Tally
{
    private readonly ConcurrentDictionary<string, int> _counts = new();

    public void Add(string what, int count = 1) => _counts.AddOrUpdate(what, count, (_, sum) => sum + count);

    public override string ToString() =>
        string.Join('\n', _counts.OrderBy(pair => pair.Key).Select(pair => $"{pair.Value,8} {pair.Key}"));
}
