namespace Spate.Server.Tests.QBittorrent;

/// <summary>A client of qBittorrent's API that keeps its cookie. Parameters are <c>name=value</c>.</summary>
internal sealed class Remote(Uri root) : IDisposable
{
    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false })
    {
        BaseAddress = new Uri(root, "api/v2/"),
    };

    public static async Task<Remote> LogInAsync(Uri root, string name = "admin", string password = TestServer.Password)
    {
        var remote = new Remote(root);
        Assert.Equal("Ok.", await remote.PostAsync("auth/login", $"username={name}", $"password={password}"));
        return remote;
    }

    public static string HashOf(string magnet) => Metadata.MagnetLink.Parse(magnet).Hashes.Primary.ToString();

    public async Task<JsonNode> GetAsync(string path) => JsonNode.Parse(await TextAsync(path));

    public async Task<string> TextAsync(string path) => await OkAsync(await Http.GetAsync(path, Wait.Token));

    public async Task<string> PostAsync(string path, params string[] fields) =>
        await OkAsync(await Http.PostAsync(path, Form(fields), Wait.Token));

    /// <summary>A POST if there are fields, and else a GET.</summary>
    public async Task<int> StatusAsync(string path, params string[] fields)
    {
        using HttpResponseMessage response =
            await (fields is [] ? Http.GetAsync(path, Wait.Token) : Http.PostAsync(path, Form(fields), Wait.Token));
        return (int)response.StatusCode;
    }

    public Task<HttpResponseMessage> UploadAsync(byte[] torrent, params string[] fields)
    {
        var form = new MultipartFormDataContent { { new ByteArrayContent(torrent), "\"torrents\"", "\"a.torrent\"" } };
        Array.ForEach(fields, field => form.Add(new StringContent(field.Split('=', 2)[1]), $"\"{field.Split('=')[0]}\""));
        return Http.PostAsync("torrents/add", form, Wait.Token);
    }

    public async Task<string> AddAsync(byte[] torrent, params string[] fields) => await OkAsync(await UploadAsync(torrent, fields));

    public async Task<string[]> NamesAsync(string query = "") =>
        [.. (await GetAsync($"torrents/info?{query}")).AsArray().Select(torrent => (string)torrent["name"])];

    public async Task<JsonNode> WaitForAsync(string hash, params string[] states)
    {
        JsonNode now = null;
        await Wait.UntilAsync(
            async () => (now = (await GetAsync($"torrents/info?hashes={hash}")).AsArray().SingleOrDefault()) is not null
                && states.Contains((string)now["state"]),
            $"the state is {string.Join(" or ", states)}");
        return now;
    }

    public void Dispose() => Http.Dispose();

    private static FormUrlEncodedContent Form(string[] fields) =>
        new(fields.Select(field => field.Split('=', 2)).Select(pair => KeyValuePair.Create(pair[0], pair[1])));

    private static async Task<string> OkAsync(HttpResponseMessage response)
    {
        using (response)
        {
            string text = await response.Content.ReadAsStringAsync(Wait.Token);
            Assert.True(response.StatusCode == HttpStatusCode.OK, $"{response.RequestMessage.RequestUri}: {response.StatusCode} {text}");
            return text;
        }
    }
}
