using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Spate.Testing;

/// <summary>Waits for what a test expects. The limit only ends a hang; it is never a measure of speed.</summary>
public static class Wait
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(25);

    /// <summary>A token that ends with the test run, or after <see cref="Limit"/>.</summary>
    public static CancellationToken Token
    {
        get
        {
            var source = CancellationTokenSource.CreateLinkedTokenSource(TestContext.Current.CancellationToken);
            source.CancelAfter(Limit);
            return source.Token;
        }
    }

    public static Task UntilAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        UntilAsync(() => Task.FromResult(condition()), what);

    public static async Task UntilAsync(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        long start = Stopwatch.GetTimestamp();
        while (!await condition())
        {
            Assert.True(Stopwatch.GetElapsedTime(start) < Limit, $"Never came true: {what}");
            await Task.Delay(20, TestContext.Current.CancellationToken);
        }
    }
}
