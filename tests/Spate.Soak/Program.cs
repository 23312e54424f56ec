using System.Diagnostics;
using System.Globalization;
using Spate.Soak;

// Every round does the same work and ends with the same things open, so samples between rounds can be compared.
TimeSpan length = TimeSpan.FromMinutes(int.Parse(args[0], CultureInfo.InvariantCulture));
TimeSpan pace = TimeSpan.FromSeconds(30);
var tally = new Tally();
List<Sample> samples = [];

await using LibtorrentDht router = await LibtorrentDht.StartAsync();
await using LibtorrentDht member = await LibtorrentDht.StartAsync(router.EndPoint);
await using var server = new WatchedServer(router.EndPoint);
try
{
    await server.SignInAsync();
    await using Churn churn = await Churn.StartAsync(server, member, length, tally);
    await using Audience audience = await Audience.StartAsync(server, churn.Endless, tally);

    Console.WriteLine("round  seconds  anonymous MiB  heap MiB  descriptors  threads");
    long start = Stopwatch.GetTimestamp();
    using var rounds = new PeriodicTimer(pace);
    for (int round = 1; round <= length / pace; round++)
    {
        await audience.WatchAsync(round, () => churn.RunAsync(round));
        await rounds.WaitForNextTickAsync();
        Sample now = await server.SampleAsync();
        samples.Add(now);
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        Console.WriteLine($"{round,5}{seconds,9:F0}{now.Anonymous,15:F1}{now.Heap,10:F2}{now.Descriptors,13}{now.Threads,9}");
    }

    Console.WriteLine($"\n{tally}\n\nThe server used {server.ProcessorTime / Stopwatch.GetElapsedTime(start):P0} of a core.");
    return Growth.IsFlat(samples) && server.Log is "" ? 0 : 1;
}
catch (Exception error)
{
    Console.Error.WriteLine($"The work failed in round {samples.Count + 1}: {error}");
    return 1;
}
finally
{
    Console.Error.Write(server.Log);
}
