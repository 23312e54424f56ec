namespace Spate.Cli.Progress;

/// <summary>Progress for a pipe or a log file: whole lines, and few of them.</summary>
internal sealed class PlainScreen(TextWriter output, TextWriter error, TimeProvider time) : IScreen
{
    private static readonly TimeSpan FirstLine = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan WhileFetching = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan WhileSeeding = TimeSpan.FromMinutes(1);

    private readonly long _start = time.GetTimestamp();
    private readonly Dictionary<object, (ProgressRow Row, long When)> _printed = [];

    public void Result(string line) => output.WriteLine(line);

    public void Note(string line) => error.WriteLine(line);

    public async Task ShowAsync(Func<IReadOnlyList<ProgressRow>> rows, PeriodicTimer ticks)
    {
        while (await ticks.WaitForNextTickAsync())
        {
            if (time.GetElapsedTime(_start) >= FirstLine)
            {
                Show(rows());
            }
        }
    }

    public void Show(IReadOnlyList<ProgressRow> rows)
    {
        foreach (ProgressRow row in rows.Where(IsNews))
        {
            _printed[row.Key] = (row, time.GetTimestamp());
            Note($"{row.Name}: {row.Text}");
        }
    }

    private bool IsNews(ProgressRow row)
    {
        if (!_printed.TryGetValue(row.Key, out (ProgressRow Row, long When) last) || row.State != last.Row.State)
        {
            return true;
        }

        TimeSpan pause = row.State is TorrentState.Seeding ? WhileSeeding : WhileFetching;
        return row.Text != last.Row.Text && time.GetElapsedTime(last.When) >= pause;
    }
}
