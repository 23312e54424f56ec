using Spectre.Console;
using Spectre.Console.Rendering;

namespace Spate.Cli.Progress;

/// <summary>Progress for a terminal: a name and a bar for each torrent, redrawn in place below whatever else is printed.</summary>
internal sealed class LiveScreen : IScreen
{
    private const int BarWidth = 12;

    private readonly IAnsiConsole _console;

    private LiveScreen(IAnsiConsole console) => _console = console;

    /// <summary>Null if the terminal cannot redraw.</summary>
    public static IScreen? TryOpen()
    {
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        return console.Profile.Capabilities.Ansi && Environment.GetEnvironmentVariable("TERM") != "dumb" ? new LiveScreen(console) : null;
    }

    public void Result(string line)
    {
        if (Console.IsOutputRedirected)
        {
            Console.WriteLine(line);
        }
        else
        {
            Note(line);
        }
    }

    // As a control code, a long link is left for the terminal to wrap, and so can be copied in one piece.
    public void Note(string line) => _console.Write(new ControlCode($"\e[J{line}{Environment.NewLine}"));

    public Task ShowAsync(Func<IReadOnlyList<ProgressRow>> rows, PeriodicTimer ticks) =>
        _console.Live(Text.Empty).AutoClear(true).Overflow(VerticalOverflow.Ellipsis).Cropping(VerticalOverflowCropping.Bottom)
            .StartAsync(async live =>
            {
                while (await ticks.WaitForNextTickAsync())
                {
                    live.UpdateTarget(new Rows(rows().SelectMany(Draw)));
                }
            });

    private IRenderable[] Draw(ProgressRow row)
    {
        int filled = (int)(row.Fraction * BarWidth);
        (char done, char missing) = _console.Profile.Capabilities.Unicode ? ('━', '─') : ('#', '-');
        Paragraph status = new Paragraph()
            .Append(new string(done, filled), new Style(Color.Green))
            .Append(new string(missing, BarWidth - filled), new Style(Color.Grey))
            .Append(" " + row.Text);
        return [new Text(row.Name, new Style(decoration: Decoration.Bold)), status];
    }
}
