using System.Diagnostics.CodeAnalysis;

namespace Spate.Server.Concurrency;

/// <summary>A lock that can be held across awaits: <c>using (await gate.EnterAsync()) { }</c>.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A SemaphoreSlim whose wait handle is never asked for holds nothing to release.")]
internal sealed class Gate
{
    private readonly SemaphoreSlim _free = new(1, 1);

    public async ValueTask<Holder> EnterAsync(CancellationToken cancellationToken)
    {
        await _free.WaitAsync(cancellationToken);
        return new Holder(_free);
    }

    public readonly struct Holder(SemaphoreSlim free) : IDisposable
    {
        public void Dispose() => free.Release();
    }
}
