namespace Spate.Storage.Files;

/// <summary>Lets any number of reads and writes through for two atomic operations each, and holds them off while files move.</summary>
internal sealed class IoGate
{
    private const int Closed = 1 << 30;

    private int _state;
    private TaskCompletionSource? _drained;
    private TaskCompletionSource? _reopened;

    public bool TryEnter()
    {
        for (int state = Volatile.Read(ref _state); state < Closed; state = Volatile.Read(ref _state))
        {
            if (Interlocked.CompareExchange(ref _state, state + 1, state) == state)
            {
                return true;
            }
        }

        return false;
    }

    public async ValueTask EnterAsync(CancellationToken cancellationToken)
    {
        while (!TryEnter())
        {
            await Volatile.Read(ref _reopened)!.Task.WaitAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    public void Exit()
    {
        if (Interlocked.Decrement(ref _state) == Closed)
        {
            _drained!.SetResult();
        }
    }

    /// <summary>Completes when those who are inside have left. One caller at a time, who then calls <see cref="Reopen"/>.</summary>
    public Task CloseAsync()
    {
        _drained = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _reopened = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        return Interlocked.Add(ref _state, Closed) == Closed ? Task.CompletedTask : _drained.Task;
    }

    public void Reopen()
    {
        Interlocked.Add(ref _state, -Closed);
        _reopened!.SetResult();
    }
}
