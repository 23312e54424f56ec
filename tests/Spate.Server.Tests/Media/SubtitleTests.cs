using System.Text;
using Spate.Server.Media;

namespace Spate.Server.Tests.Media;

public sealed class SubtitleTests
{
    private const string Russian =
        "Мы не знаем, когда он вернётся домой. Скажи ему, что завтра утром будет уже поздно, и никто не станет ждать.";
    private const string Chinese = "我们不知道他什么时候回家。告诉他明天早上就太晚了，没有人会等他。这是一个很重要的问题，你应该好好想一想。";
    private const string French = "Où est passé le garçon ? Il était là, près de la fenêtre, à côté de sa sœur. C’est déjà l’été.";

    [Theory]
    [InlineData(65001, "a.srt", Russian)]
    [InlineData(1200, "a.srt", Russian)]
    [InlineData(1201, "a.srt", Chinese)]
    [InlineData(1251, "a.srt", Russian)]
    [InlineData(20866, "a.rus.srt", Russian)]
    [InlineData(1252, "a.srt", French)]
    [InlineData(1252, "a.en.srt", "It’s a café, isn’t it? “Yes.”")]
    [InlineData(936, "a.srt", Chinese)]
    [InlineData(932, "a.srt", "彼がいつ家に帰るのか分かりません。明日の朝では遅すぎると伝えてください。")]
    [InlineData(949, "a.srt", "그가 언제 집에 돌아올지 모르겠습니다. 내일 아침이면 너무 늦다고 전해 주세요.")]
    [InlineData(1250, "2_Polish.srt", "Zażółć gęślą jaźń.")]
    [InlineData(1253, "a.el.forced.srt", "Καλημέρα.")]
    [InlineData(1254, "a.tr.srt", "Ağaç şimdi ışıl ışıl.")]
    [InlineData(1256, "a.ar.srt", "مرحبا بكم")]
    public void Common_encodings_are_read_with_or_without_a_mark(int codePage, string name, string words)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] srt = encoding.GetBytes($"1\r\n00:00:01,000 --> 00:00:02,500\r\n{words}\r\n");

        foreach (byte[] file in (byte[][])[srt, [.. encoding.Preamble, .. srt]])
        {
            Assert.Equal(
                $"WEBVTT\n\n00:00:01.000 --> 00:00:02.500\n{words}\n",
                Subtitles.ToWebVtt(SubtitleEncoding.Decode(file, SubtitleFiles.LanguageOf(name))));
        }
    }

    [Fact]
    public void Untidy_srt_becomes_valid_vtt()
    {
        const string Srt = "\n1\n0:0:1,5 --> 0:00:02.25 X1:1\n{\\an8}<font color=\"red\"><I>One</I></font>\n\n1984\n\n"
            + "2\n00:00:03,000-->00:00:04,000\n<script> a --> b & c";

        Assert.Equal(
            "WEBVTT\n\n00:00:01.500 --> 00:00:02.250\n<i>One</i>\n1984\n\n"
            + "00:00:03.000 --> 00:00:04.000\n&lt;script&gt; a --&gt; b &amp; c\n",
            Subtitles.ToWebVtt(Srt));
    }

    [Fact]
    public async Task Each_episode_gets_its_own_subtitles()
    {
        using var folder = new TempFolder();
        Array.ForEach(["e1.mkv", "e1.de.srt", "e10.mkv", "e10.srt", "e2.mkv", "Subs/e2/3_English.srt", "e3.mkv"], name =>
            folder.Write($"show/{name}", [1]));
        var files = (await TorrentCreator.CreateAsync(folder["show"], null, null, Wait.Token)).Files;

        string For(
            string video) => string.Join(' ',
            SubtitleFiles.For(files.Single(file => file.Name == video), files).Select(found => found.Track("").Language ?? found.Label));

        Assert.Equal(["de", "Subtitles", "en", ""], [For("e1.mkv"), For("e10.mkv"), For("e2.mkv"), For("e3.mkv")]);
    }
}
