using System.Runtime.ExceptionServices;

namespace Spate.Simulation.Tests.World;

/// <summary>How a run ended: the first fault, if any, and a digest of all that happened and when.</summary>
internal sealed record Outcome(string Fault, ulong Trace, TimeSpan Took);

/// <summary>
/// Simulated time. The engine runs unchanged on the thread pool, which in this process has one thread and so a fixed order. The timeline
/// is itself a work item: whenever no other is waiting, it jumps to the next event.
/// </summary>
internal sealed class Timeline(int seed, TextWriter log) : IThreadPoolWorkItem
{
    private const int StepsInOneInstant = 2_000_000;

    private readonly PriorityQueue<Action, (TimeSpan At, long Order)> _events = new();
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _scheduled;
    private int _steps;
    private ulong _trace;
    private string _fault;
    private bool _isOver;

    public Random Random { get; } = new(seed);

    public TimeSpan Now { get; private set; }

    public static async Task<Outcome> RunAsync(int seed, Func<Timeline, Task> story, TextWriter log = null)
    {
        ThreadPool.GetMaxThreads(out int threads, out _);
        Assert.Equal(1, threads);
        var timeline = new Timeline(seed, log);
        timeline.After(TimeSpan.Zero, () => timeline.Start(async () =>
        {
            await story(timeline);
            timeline._isOver = true;
        }));
        AppDomain.CurrentDomain.FirstChanceException += timeline.OnThrown;
        ThreadPool.UnsafeQueueUserWorkItem(timeline, preferLocal: false);
        await timeline._ended.Task;
        AppDomain.CurrentDomain.FirstChanceException -= timeline.OnThrown;
        return new Outcome(timeline._fault, timeline._trace, timeline.Now);
    }

    public void At(TimeSpan time, Action action) => _events.Enqueue(action, (time, _scheduled++));

    public void After(TimeSpan delay, Action action) => At(Now + delay, action);

    public Task Delay(TimeSpan delay)
    {
        var elapsed = new TaskCompletionSource();
        After(delay, elapsed.SetResult);
        return elapsed.Task;
    }

    /// <summary>Runs something beside the story. If it throws, that is a fault.</summary>
    public async void Start(Func<Task> activity)
    {
        try
        {
            await activity();
        }
        catch (Exception error)
        {
            Fail(error.ToString());
        }
    }

    public void Fail(string fault)
    {
        _fault ??= $"{fault} (at {Now.TotalSeconds:F3} s)";
        _isOver = true;
    }

    /// <summary>Adds a fact, and its time, to the trace.</summary>
    public void Trace(long fact) => _trace = (((_trace * 0x100000001B3) ^ (ulong)Now.Ticks) * 0x100000001B3) ^ (ulong)fact;

    public void Note(object who, string what)
    {
        Trace(what.Length);
        log?.WriteLine($"{Now.TotalSeconds,9:F3} {who}: {what}");
    }

    void IThreadPoolWorkItem.Execute()
    {
        if (++_steps == StepsInOneInstant)
        {
            Fail("The engine is busy without end.");
        }

        if (_steps >= StepsInOneInstant || (_isOver && ThreadPool.PendingWorkItemCount == 0))
        {
            _ended.SetResult();
            return;
        }

        if (ThreadPool.PendingWorkItemCount == 0)
        {
            RunNextEvent();
        }

        ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
    }

    private void RunNextEvent()
    {
        if (!_events.TryDequeue(out Action action, out (TimeSpan At, long) due))
        {
            Fail("The story waits for something that can never happen.");
            return;
        }

        (_steps, Now) = (due.At == Now ? _steps : 0, due.At);
        try
        {
            action();
        }
        catch (Exception error)
        {
            Fail(error.ToString());
        }
    }

    /// <summary>These are always bugs, even where the engine catches them and goes on.</summary>
    private void OnThrown(object sender, FirstChanceExceptionEventArgs thrown)
    {
        if (thrown.Exception is NullReferenceException or IndexOutOfRangeException or ArgumentException or KeyNotFoundException
            or ArithmeticException or (InvalidOperationException and not ObjectDisposedException))
        {
            IEnumerable<string> frames = Environment.StackTrace.Split('\n').Where(frame => frame.Contains(" at Spate.")).Skip(1).Take(6);
            Fail($"{thrown.Exception.Message}\n{string.Join('\n', frames)}");
        }
    }
}
