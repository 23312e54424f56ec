using Spate.Server.Concurrency;
using Spate.Server.Hosting;

namespace Spate.Server.Automation;

/// <summary>Does work that the database schedules. Lanes run side by side, so one slow server holds up only its own lane.</summary>
internal abstract class LaneWorker(string action, TimeProvider time, ILogger logger) : BackgroundService
{
    // The clock can be set, and a machine can sleep.
    private static readonly TimeSpan LongestSleep = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan RestAfterFault = TimeSpan.FromMinutes(1);

    private readonly Signal _wake = new();

    /// <summary>Makes it look at the schedule again.</summary>
    public void Wake() => _wake.Raise();

    /// <summary>When each lane that has work is due.</summary>
    protected abstract Task<Dictionary<Guid, DateTimeOffset>> ScheduleAsync(CancellationToken cancellationToken);

    /// <summary>Does the lane's most overdue piece of work, and takes it off the schedule.</summary>
    protected abstract Task WorkAsync(Guid lane, CancellationToken cancellationToken);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var running = new Dictionary<Guid, Task>();
        try
        {
            while (true)
            {
                Task woken = _wake.Next;
                running = running.Where(lane => !lane.Value.IsCompleted).ToDictionary();
                Dictionary<Guid, DateTimeOffset> schedule = [];
                await logger.TryAsync(action, async () => schedule = await ScheduleAsync(stoppingToken), stoppingToken);

                DateTimeOffset now = time.GetUtcNow();
                TimeSpan sleep = LongestSleep;
                foreach ((Guid lane, DateTimeOffset due) in schedule.Where(lane => !running.ContainsKey(lane.Key)))
                {
                    if (due <= now)
                    {
                        running[lane] = Task.Run(() => RunAsync(lane, stoppingToken), stoppingToken);
                    }
                    else if (due - now < sleep)
                    {
                        sleep = due - now;
                    }
                }

                // A WhenAny that never ends stays attached to the signal, and an idle server would gather one at every look.
                Task change = running.Count == 0 ? woken : Task.WhenAny([woken, .. running.Values]);
                await Signal.WaitAsync(change, sleep, time, stoppingToken);
            }
        }
        finally
        {
            await Task.WhenAll(running.Values).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task RunAsync(Guid lane, CancellationToken stop)
    {
        try
        {
            await WorkAsync(lane, stop);
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            // The work is still due, so without a rest this would spin.
            logger.CouldNot(action, error);
            await Task.Delay(RestAfterFault, time, stop);
        }
    }
}
