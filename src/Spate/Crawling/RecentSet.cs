namespace Spate.Crawling;

/// <summary>A set that stays within its capacity by forgetting its older half.</summary>
internal sealed class RecentSet<T>(int capacity)
{
    private HashSet<T> _older = [];
    private HashSet<T> _newer = [];

    /// <summary>The older half first.</summary>
    public IEnumerable<T> Items => _older.Concat(_newer);

    public bool Contains(T item) => _newer.Contains(item) || _older.Contains(item);

    /// <summary>Returns whether it was new.</summary>
    public bool Add(T item)
    {
        if (_newer.Count >= capacity / 2)
        {
            (_older, _newer) = (_newer, []);
        }

        return !_older.Contains(item) && _newer.Add(item);
    }
}
