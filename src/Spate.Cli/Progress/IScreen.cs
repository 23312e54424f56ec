namespace Spate.Cli.Progress;

/// <summary>Where a running command's lines and progress go. Any thread may write.</summary>
internal interface IScreen
{
    /// <summary>Writes a line to standard output.</summary>
    void Result(string line);

    /// <summary>Writes a line to standard error.</summary>
    void Note(string line);

    /// <summary>Shows the torrents at each tick, until the timer is disposed.</summary>
    Task ShowAsync(Func<IReadOnlyList<ProgressRow>> rows, PeriodicTimer ticks);
}
