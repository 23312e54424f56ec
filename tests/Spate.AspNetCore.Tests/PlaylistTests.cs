namespace Spate.AspNetCore.Tests;

public class PlaylistTests
{
    [Fact]
    public void Lists_only_media_in_natural_order_and_a_name_cannot_add_an_entry()
    {
        string playlist = Playlist.Create(
        [
            ("show/E10.MKV", new Uri("http://host/0/a b")),
            ("show/e2\nfile:evil\r.mkv", new Uri("http://host/1")),
            ("show/other.m3u", new Uri("http://host/2")),
            ("show/e2.srt", new Uri("http://host/3")),
        ]);

        Assert.Equal("#EXTM3U\n#EXTINF:-1,e2 file:evil .mkv\nhttp://host/1\n#EXTINF:-1,E10.MKV\nhttp://host/0/a%20b\n", playlist);
    }
}
