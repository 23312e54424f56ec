namespace Spate.WebRtc.Sessions;

/// <summary>Wakes whoever waits, off the waker's thread. Used under its owner's lock.</summary>
internal sealed class Signal
{
    private TaskCompletionSource? _waiter;

    public Task Next => (_waiter ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    public void Raise()
    {
        _waiter?.SetResult();
        _waiter = null;
    }
}
