using Microsoft.Extensions.Time.Testing;
using Spate.Cli.Progress;

namespace Spate.Cli.Tests.Progress;

public class PlainScreenTests
{
    [Fact]
    public void A_new_state_is_told_at_once_new_figures_now_and_then_and_nothing_twice()
    {
        var time = new FakeTimeProvider();
        using var error = new StringWriter { NewLine = "|" };
        var screen = new PlainScreen(TextWriter.Null, error, time);

        Show(0, TorrentState.Checking, "checking");
        Show(1, TorrentState.Downloading, "1%");
        Show(1, TorrentState.Downloading, "2%");
        Show(4, TorrentState.Downloading, "3%");
        Show(600, TorrentState.Downloading, "3%");

        Assert.Equal("film: checking|film: 1%|film: 3%|", error.ToString());

        void Show(int secondsLater, TorrentState state, string text)
        {
            time.Advance(TimeSpan.FromSeconds(secondsLater));
            screen.Show([new ProgressRow(this, "film", state, 0, text)]);
        }
    }
}
