namespace Spate.Server.Destinations.Sending;

/// <summary>Counts the bytes of a file or a part, and passes each change on. It goes back when a request starts over.</summary>
internal sealed class Meter(Action<long> changed)
{
    private long _bytes;

    public void Set(long bytes) => changed(bytes - Interlocked.Exchange(ref _bytes, bytes));

    public Meter Part() => new(bytes =>
    {
        Interlocked.Add(ref _bytes, bytes);
        changed(bytes);
    });
}
