using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Net.WebSockets;
using System.Text;

namespace Spate.Server.Tests.Fixtures;

/// <summary>One person at the REST API. Calls that give JSON assert that they succeeded.</summary>
internal sealed class ApiClient(Uri root, string token)
{
    private static readonly HttpClient Http = new(
        new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false, UseProxy = false, MaxResponseDrainSize = 0 });

    public string Token => token;

    public static async Task<ApiClient> SignInAsync(Uri root, string name, string password) =>
        new(root, (string)(await TrySignInAsync(root, name, password).JsonAsync())["token"]);

    public static Task<HttpResponseMessage> TrySignInAsync(Uri root, string name, string password) => new ApiClient(root, null).SendAsync(
        HttpMethod.Post, "v1/tokens", null, $"Authorization: Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"{name}:{password}"))}");

    public static MultipartFormDataContent Form(params (string Name, byte[] Bytes)[] files)
    {
        var form = new MultipartFormDataContent();
        Array.ForEach(files, file => form.Add(new ByteArrayContent(file.Bytes), "file", file.Name));
        return form;
    }

    public ApiClient At(Uri other) => new(other, token);

    /// <summary>
    /// Returns once the headers are there. The body is an <see cref="HttpContent"/> or becomes JSON; headers are <c>Name: value</c>.
    /// </summary>
    public Task<HttpResponseMessage> SendAsync(HttpMethod method, string path, object body = null, params string[] headers) =>
        Http.SendAsync(Request(method, path, body, headers), HttpCompletionOption.ResponseHeadersRead, Wait.Token);

    public Task<HttpResponseMessage> OpenAsync(string path, params string[] headers) => SendAsync(HttpMethod.Get, path, null, headers);

    public Task<HttpResponseMessage> OpenAsync(string path, CancellationToken giveUp, params string[] headers) =>
        Http.SendAsync(Request(HttpMethod.Get, path, null, headers), HttpCompletionOption.ResponseHeadersRead, giveUp);

    public Task<JsonNode> GetAsync(string path) => OpenAsync(path).JsonAsync();

    public Task<JsonNode> PostAsync(string path, object body = null) => SendAsync(HttpMethod.Post, path, body).JsonAsync();

    public Task<JsonNode> DeleteAsync(string path) => SendAsync(HttpMethod.Delete, path).JsonAsync();

    public Task<byte[]> BytesAsync(string path, params string[] headers) => OpenAsync(path, headers).BytesAsync();

    /// <summary>Adds a link, and gives the download's path: <c>v1/downloads/{id}</c>.</summary>
    public Task<string> AddAsync(string source) => AddAsync(new { source });

    public async Task<string> AddAsync(object body) => $"v1/downloads/{(await PostAsync("v1/downloads", body))["id"]}";

    /// <summary>Uploads files, and gives the path of their download once it is done.</summary>
    public async Task<string> SeedAsync(params (string Name, byte[] Bytes)[] files)
    {
        string download = $"v1/downloads/{(await PostAsync("v1/seeds", Form(files)))["id"]}";
        await WaitForAsync(download, "done");
        return download;
    }

    public Task<JsonNode> WaitForAsync(string download, string state) => WaitForAsync(download, now =>
    {
        Assert.True(state == "failed" || (string)now["state"] != "failed", $"It failed: {now["reason"]}");
        return (string)now["state"] == state;
    });

    public async Task<JsonNode> WaitForAsync(string download, Func<JsonNode, bool> condition)
    {
        JsonNode now = null;
        try
        {
            await Wait.UntilAsync(async () => condition(now = await GetAsync(download)));
            return now;
        }
        catch (Xunit.Sdk.TrueException error)
        {
            throw new TimeoutException($"Last seen: {now?.ToJsonString()}", error);
        }
    }

    public async Task<ClientWebSocket> ConnectAsync(params string[] headers)
    {
        var socket = new ClientWebSocket { Options = { CollectHttpResponseDetails = true, Proxy = null } };
        foreach (string[] header in headers.Concat(token is null ? [] : [$"Authorization: Bearer {token}"])
            .Select(line => line.Split(": ", 2)))
        {
            socket.Options.SetRequestHeader(header[0], header[1]);
        }

        await socket.ConnectAsync(new UriBuilder(new Uri(root, "v1/events")) { Scheme = "ws" }.Uri, Wait.Token);
        return socket;
    }

    private HttpRequestMessage Request(HttpMethod method, string path, object body, string[] headers)
    {
        var request = new HttpRequestMessage(
            method, new Uri(root, path))
        { Content = body as HttpContent ?? (body is null ? null : JsonContent.Create(body)) };
        request.Headers.Authorization = token is null ? null : new AuthenticationHeaderValue("Bearer", token);
        Array.ForEach(headers, line => request.Headers.TryAddWithoutValidation(line.Split(": ")[0], line.Split(": ", 2)[1]));
        return request;
    }
}

internal static class Responses
{
    public static async Task<byte[]> BytesAsync(this Task<HttpResponseMessage> sending)
    {
        using HttpResponseMessage response = await sending;
        byte[] body = await response.Content.ReadAsByteArrayAsync(Wait.Token);
        Assert.True(
            response.IsSuccessStatusCode, response.IsSuccessStatusCode ? "" : $"{response.StatusCode}: {Encoding.UTF8.GetString(body)}");
        return body;
    }

    public static async Task<JsonNode> JsonAsync(this Task<HttpResponseMessage> sending) =>
        await sending.BytesAsync() is { Length: > 0 } body ? JsonNode.Parse(body) : null;

    /// <summary>Asserts problem details with this status, and gives their detail.</summary>
    public static async Task<string> RefusedAsync(this Task<HttpResponseMessage> sending, HttpStatusCode status)
    {
        using HttpResponseMessage response = await sending;
        Assert.Equal(status, response.StatusCode);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        return (string)JsonNode.Parse(await response.Content.ReadAsStringAsync(Wait.Token))["detail"];
    }

    /// <summary>The next message, or null once the server has closed the socket.</summary>
    public static async Task<JsonNode> NextAsync(this ClientWebSocket socket)
    {
        using var message = WebSocketStream.CreateReadableMessageStream(socket);
        using var text = new StreamReader(message);
        return await text.ReadToEndAsync(Wait.Token) is { Length: > 0 } json ? JsonNode.Parse(json) : null;
    }
}
