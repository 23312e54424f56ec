namespace Spate.Server.Concurrency;

/// <summary>A <see cref="Gate"/> for each key, which exists only while someone holds it or waits for it.</summary>
internal sealed class Gates<TKey>
    where TKey : notnull
{
    private readonly Dictionary<TKey, (Gate Gate, int Users)> _inUse = [];

    public int Count
    {
        get
        {
            lock (_inUse)
            {
                return _inUse.Count;
            }
        }
    }

    public async ValueTask<Holder> EnterAsync(TKey key, CancellationToken cancellationToken)
    {
        try
        {
            return new Holder(this, key, await Use(key, 1).EnterAsync(cancellationToken));
        }
        catch (OperationCanceledException)
        {
            Use(key, -1);
            throw;
        }
    }

    private Gate Use(TKey key, int change)
    {
        lock (_inUse)
        {
            (Gate gate, int users) = _inUse.Remove(key, out var known) ? known : (new Gate(), 0);
            if (users + change > 0)
            {
                _inUse[key] = (gate, users + change);
            }

            return gate;
        }
    }

    public readonly struct Holder(Gates<TKey> gates, TKey key, Gate.Holder held) : IDisposable
    {
        public void Dispose()
        {
            held.Dispose();
            gates.Use(key, -1);
        }
    }
}
