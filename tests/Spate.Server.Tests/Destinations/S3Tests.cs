using Spate.Server.Destinations;
using Spate.Server.Destinations.S3;
using static Spate.Server.Tests.Destinations.Sending;

namespace Spate.Server.Tests.Destinations;

public sealed class S3Tests
{
    private static readonly (string Name, byte[] Bytes) ThreeParts = ("film.mkv", TestData.Bytes((16 << 20) + 5));

    [Fact]
    public async Task Files_get_presigned_links_replace_nothing_and_can_be_deleted()
    {
        await using S3rver s3 = await S3rver.StartAsync();
        await using TestServer server = await StartServerAsync();
        string there = await server.Admin.SaveAsync(s3.Settings, S3rver.Credentials, removeLocal: true);
        Assert.Equal("The bucket films takes files.", (string)(await server.Admin.PostAsync($"{there}/test"))["message"]);
        Dictionary<string, byte[]> others = new() { [$"in/{Album[0].Name}"] = TestData.Bytes(300_000, 9) };
        await s3.PutAsync(others.Single().Key, others.Single().Value);
        s3.Fail("PUT", context => S3rver.RefuseAsync(context, 503, "SlowDown"), context => Task.Run(context.Abort));

        Assert.False((bool)(await server.Admin.WaitForAsync(await server.Admin.SendOnAsync(Album), "done"))["hasLocalCopy"]);

        AssertSame(
            new(others.Concat(Album[1..].Under("in/"))) { ["in/album/01 Überfahrt 日本 (2).flac"] = Album[0].Bytes }, await s3.FilesAsync());
        string copy = await server.Admin.CopyAsync();
        string link = (string)(await server.Admin.GetAsync($"{copy}/files?folder=album/art"))["items"][0]["link"];
        Assert.Contains("X-Amz-Signature=", link);
        Assert.Equal(Album[1].Bytes, await server.Stranger().BytesAsync(link));

        s3.Fail("DELETE", context => S3rver.RefuseAsync(context, 403, "AccessDenied"));
        string refusal = await server.Admin.SendAsync(HttpMethod.Delete, copy).RefusedAsync(HttpStatusCode.BadGateway);
        Assert.Equal("The S3 service refused. AccessDenied: Not for ….", refusal);
        await server.Admin.DeleteAsync(copy);
        AssertSame(others, await s3.FilesAsync());
    }

    [Fact]
    public async Task After_kill_9_only_the_missing_part_is_sent_and_no_secret_is_in_the_log_or_on_the_disk()
    {
        await using S3rver s3 = await S3rver.StartAsync();
        using var folder = new TempFolder();
        object[] flags = ["--set", "log-level=trace"];
        await using ServerProcess first = await ServerProcess.StartAsync(folder.Root, flags: flags);
        ApiClient admin = await first.SignInAsync();
        await admin.SaveAsync(s3.Settings, S3rver.Credentials, zip: true, removeLocal: true);
        s3.Fail("partNumber=2", HookedServer.HangAsync);
        string download = await admin.SendOnAsync(ThreeParts);
        await admin.WaitForAsync(download, now => (string)now["state"] == "uploading" && (double)now["stageProgress"] > 0);
        await Wait.UntilAsync(() => s3.Count("partNumber=2") == 1 && PartsIn(folder["state/spate.db"]) == 2);

        await first.Process.KillAsync();
        await using ServerProcess second = await ServerProcess.StartAsync(folder.Root, flags: flags);

        Assert.False((bool)(await admin.At(second.Url).WaitForAsync(download, "done"))["hasLocalCopy"]);
        Assert.Equal((1, 1, 2, 1), (s3.Count("?uploads"), s3.Count("partNumber=1"), s3.Count("partNumber=2"), s3.Count("partNumber=3")));
        AssertSame(new[] { ThreeParts }.Under(), Unzip((await s3.FilesAsync())["in/film.mkv.zip"]));
        await second.Process.KillAsync();
        Assert.Empty(FilesIn(folder["downloads"]));
        Assert.Contains("is done", second.Process.Error);
        Assert.All(
            [first.Process.Error, second.Process.Error, .. FilesIn(folder.Root).Values.Select(System.Text.Encoding.Latin1.GetString)],
            text => Assert.DoesNotMatch($"{S3rver.Key}|a-secret-of", text));
    }

    [Fact]
    public async Task A_paused_upload_starts_over_if_its_parts_have_expired_and_a_lost_last_reply_sends_nothing_twice()
    {
        await using S3rver s3 = await S3rver.StartAsync();
        await using TestServer server = await StartServerAsync();
        await server.Admin.SaveAsync(s3.Settings, S3rver.Credentials);
        s3.Fail("partNumber=3", HookedServer.HangAsync);
        string download = await server.Admin.SendOnAsync(ThreeParts);
        await Wait.UntilAsync(() => s3.Count("partNumber=3") == 1);
        await server.Admin.SendAsync(HttpMethod.Delete, await server.Admin.CopyAsync()).RefusedAsync(HttpStatusCode.Conflict);
        Assert.Equal("paused", (string)(await server.Admin.PostAsync($"{download}/pause"))["state"]);

        s3.Fail("POST /films/in/film.mkv?uploadId", context => S3rver.RefuseAsync(context, 404, "NoSuchUpload"), async context =>
        {
            context.Response.Body = Stream.Null;
            await s3.ServeAsync(context);
            context.Abort();
        });
        await server.Admin.RetryAsync(download);

        Assert.Equal(2, s3.Count("?uploads"));
        AssertSame(new[] { ThreeParts }.Under("in/"), await s3.FilesAsync());
    }

    [Fact]
    public async Task An_object_whose_ETag_says_nothing_is_read_back_and_damage_keeps_the_local_copy()
    {
        await using S3rver s3 = await S3rver.StartAsync();
        await using TestServer server = await StartServerAsync();
        await server.Admin.SaveAsync(s3.Settings, S3rver.Credentials, removeLocal: true);
        (string, byte[])[] file = [("a.bin", TestData.Bytes(5 << 20))];
        s3.Damage = bytes => bytes[^1]++;

        string download = await server.Admin.SendOnAsync(file);

        Assert.Contains("another size or checksum", await server.Admin.FailureAsync(download));
        Assert.Empty(await s3.FilesAsync());
        (s3.Damage, s3.ETag) = (null, "\"opaque\"");
        int reads = s3.Count("GET ");
        Assert.False((bool)(await server.Admin.RetryAsync(download))["hasLocalCopy"]);
        Assert.Equal(reads + 2, s3.Count("GET "));
        AssertSame(file.Under("in/"), await s3.FilesAsync());
    }

    [Fact]
    public async Task Parts_explain_the_ETag_that_Amazon_gives_and_stay_within_its_count()
    {
        using var folder = new TempFolder();
        using var parts = new PartReader(Parcel.FromFile("a", folder.Write("a", ThreeParts.Bytes), ThreeParts.Bytes.Length));
        await parts.ReadAllAsync(Wait.Token);
        string etag = GofileServer.Md5Of(Convert.FromHexString(string.Concat(ThreeParts.Bytes.Chunk(8 << 20).Select(GofileServer.Md5Of))));

        Assert.True(parts.Explains($"{etag}-3"));
        Assert.False(parts.Explains($"{etag}-2"));
        Assert.All([80_000L << 20, (80_000L << 20) + 1, 5L << 40], length =>
            Assert.InRange(Math.Ceiling((double)length / PartReader.LengthOfParts(length)), 5000, 10_000));
    }

    [Fact]
    public async Task Deleting_a_copy_spares_an_object_that_was_replaced_by_one_of_its_size()
    {
        await using S3rver s3 = await S3rver.StartAsync();
        await using TestServer server = await StartServerAsync();
        await server.Admin.SaveAsync(s3.Settings, S3rver.Credentials);
        await server.Admin.WaitForAsync(await server.Admin.SendOnAsync(Album), "done");

        (string Name, byte[] Bytes)[] replaced = [($"in/{Album[0].Name}", TestData.Bytes(Album[0].Bytes.Length, 9))];
        await s3.PutAsync(replaced[0].Name, replaced[0].Bytes);
        await server.Admin.DeleteAsync(await server.Admin.CopyAsync());

        AssertSame(replaced.Under(), await s3.FilesAsync());
    }

    private static long PartsIn(string database)
    {
        using var connection = new Microsoft.Data.Sqlite.SqliteConnection($"Data Source={database};Mode=ReadOnly;Pooling=false");
        connection.Open();
        using var count = new Microsoft.Data.Sqlite.SqliteCommand("SELECT COUNT(*) FROM Receipts WHERE Kind = 'Part'", connection);
        return (long)count.ExecuteScalar();
    }
}
