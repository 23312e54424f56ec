namespace Spate.Discovery;

/// <summary>Any number of appointments on one timer.</summary>
internal sealed class Agenda : IDisposable
{
    private readonly Lock _lock = new();
    private readonly SortedSet<Appointment> _booked = new(Comparer<Appointment>.Create((a, b) => a.Slot.CompareTo(b.Slot)));
    private readonly TimeProvider _time;
    private readonly long _origin;
    private readonly ITimer _timer;
    private long _bookings;
    private bool _disposed;

    public Agenda(TimeProvider time)
    {
        _time = time;
        _origin = time.GetTimestamp();
        _timer = time.CreateTimer(_ => RunDue(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    /// <summary>The time since the agenda was made. Setting the wall clock does not move it.</summary>
    public TimeSpan Now => _time.GetElapsedTime(_origin);

    /// <summary>Books the appointment, or moves it. It never runs on the caller's stack, so the caller may hold locks.</summary>
    public void Book(Appointment appointment, TimeSpan delay)
    {
        lock (_lock)
        {
            if (_disposed)
            {
                return;
            }

            _booked.Remove(appointment);
            appointment.Slot = (Now + delay, ++_bookings);
            _booked.Add(appointment);
            if (_booked.Min == appointment)
            {
                WakeIn(delay);
            }
        }
    }

    public void Cancel(Appointment appointment)
    {
        lock (_lock)
        {
            _booked.Remove(appointment);
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            _booked.Clear();
        }

        _timer.Dispose();
    }

    private void RunDue()
    {
        while (TakeDue() is { } appointment)
        {
            appointment.Run();
        }
    }

    private Appointment? TakeDue()
    {
        lock (_lock)
        {
            if (_booked.Min is not { } first)
            {
                return null;
            }

            TimeSpan wait = first.Slot.Due - Now;
            if (wait > TimeSpan.Zero)
            {
                WakeIn(wait);
                return null;
            }

            _booked.Remove(first);
            return first;
        }
    }

    // Never zero: a simulated timer would then fire at once, inside the lock.
    private void WakeIn(TimeSpan delay) =>
        _timer.Change(TimeSpan.FromMilliseconds(Math.Max(1, Math.Ceiling(delay.TotalMilliseconds))), Timeout.InfiniteTimeSpan);
}

/// <summary>Something to do later. The action must be quick and must not throw.</summary>
internal sealed class Appointment(Action run)
{
    public Action Run => run;

    public (TimeSpan Due, long Order) Slot { get; set; }
}
