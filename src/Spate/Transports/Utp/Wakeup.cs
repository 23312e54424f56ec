using System.Threading.Tasks.Sources;

namespace Spate.Transports.Utp;

/// <summary>Lets one task wait for a change without allocating. It looks again when woken, so waking is harmless.</summary>
internal sealed class Wakeup : IValueTaskSource
{
    private ManualResetValueTaskSourceCore<bool> _source = new() { RunContinuationsAsynchronously = true };
    private CancellationTokenRegistration _cancellation;
    private int _waiting;

    /// <summary>Cancellation only wakes the waiter.</summary>
    public ValueTask WaitAsync(CancellationToken cancellationToken)
    {
        _source.Reset();
        Volatile.Write(ref _waiting, 1);
        _cancellation = cancellationToken.UnsafeRegister(static wakeup => ((Wakeup)wakeup!).Wake(), this);
        return new ValueTask(this, _source.Version);
    }

    public void Wake()
    {
        if (Interlocked.Exchange(ref _waiting, 0) == 1)
        {
            _source.SetResult(true);
        }
    }

    void IValueTaskSource.GetResult(short token)
    {
        _cancellation.Dispose();
        _source.GetResult(token);
    }

    ValueTaskSourceStatus IValueTaskSource.GetStatus(short token) => _source.GetStatus(token);

    void IValueTaskSource.OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        _source.OnCompleted(continuation, state, token, flags);
}
