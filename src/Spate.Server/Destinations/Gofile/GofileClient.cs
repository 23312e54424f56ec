using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;

namespace Spate.Server.Destinations.Gofile;

/// <summary>
/// Gofile's API for one account. It makes no request twice, since uploads and new folders are not idempotent.
/// A refusal is a <see cref="GofileException"/>, and a failed connection a <see cref="DestinationException"/>.
/// </summary>
/// <param name="http">Stays the caller's. For large files, its timeout must be off.</param>
/// <param name="token">The account's token. Without one, only <see cref="CreateGuestAsync"/> works.</param>
public sealed class GofileClient(HttpClient http, string? token = null)
{
    /// <summary>The regions to which uploads can be pinned.</summary>
    public static IReadOnlyList<string> Regions { get; } = ["eu-par", "na-phx", "na-nyc", "ap-sgp", "ap-hkg", "ap-tyo", "ap-syd", "sa-sao"];

    /// <summary>One of <see cref="Regions"/>; null for the nearest.</summary>
    public string? Region { get; init; }

    /// <summary>A server that takes all requests in place of Gofile's own hosts.</summary>
    public Uri? Endpoint { get; init; }

    /// <summary>Makes a guest account and returns its token, which is the only way into it.</summary>
    public async Task<string> CreateGuestAsync(CancellationToken cancellationToken = default) =>
        (await CallAsync(HttpMethod.Post, "accounts", new { }, cancellationToken)).As<Guest>().Token;

    /// <summary>The token's account.</summary>
    public async Task<GofileAccount> GetAccountAsync(CancellationToken cancellationToken = default)
    {
        string id = (await CallAsync(HttpMethod.Get, "accounts/getid", null, cancellationToken)).As<GofileItem>().Id;
        return (await CallAsync(HttpMethod.Get, $"accounts/{Uri.EscapeDataString(id)}", null, cancellationToken)).As<GofileAccount>();
    }

    /// <summary>Makes a folder, which takes its parent's password and expiry.</summary>
    public async Task<GofileItem> CreateFolderAsync(
        string parentId, string name, bool isPublic, CancellationToken cancellationToken = default)
    {
        var body = new { parentFolderId = parentId, folderName = name, @public = isPublic };
        return (await CallAsync(HttpMethod.Post, "contents/createFolder", body, cancellationToken)).As<GofileItem>();
    }

    /// <summary>Streams a file into a folder, and disposes the stream. A file of the same name is not replaced.</summary>
    public async Task<GofileItem> UploadAsync(string folderId, string name, Stream content, CancellationToken cancellationToken = default)
    {
        // Gofile reads raw UTF-8 between quotes, as browsers send it. The base library would write encoded words.
        string quoted = name.Replace("\"", "%22", StringComparison.Ordinal).ReplaceLineEndings("%0A");
        var form = new MultipartContent("form-data", Guid.NewGuid().ToString("N")) { HeaderEncodingSelector = (_, _) => Encoding.UTF8 };
        form.Headers.ContentType!.Parameters.Single().Value = form.Headers.ContentType.Parameters.Single().Value!.Trim('"');
        Add(new ByteArrayContent(Encoding.UTF8.GetBytes(folderId)), "name=\"folderId\"");
        Add(new StreamContent(content, 256 << 10) { Headers = { ContentType = new("application/octet-stream") } },
            $"name=\"file\"; filename=\"{quoted}\"");
        var url =
            new Uri(Endpoint ?? new Uri(Region is null ? "https://upload.gofile.io" : $"https://upload-{Region}.gofile.io"), "uploadfile");
        return (await SendAsync(HttpMethod.Post, url, form, cancellationToken)).As<GofileItem>();

        void Add(HttpContent part, string disposition)
        {
            part.Headers.TryAddWithoutValidation("Content-Disposition", $"form-data; {disposition}");
            form.Add(part);
        }
    }

    /// <summary>Reads a file or a folder by its id or share code. Premium only.</summary>
    public async Task<GofileItem> GetAsync(string idOrCode, CancellationToken cancellationToken = default) =>
        (await CallAsync(HttpMethod.Get, $"contents/{Uri.EscapeDataString(idOrCode)}?pageSize=1", null, cancellationToken))
            .As<GofileItem>();

    /// <summary>Renames a file or a folder.</summary>
    public Task RenameAsync(string id, string name, CancellationToken cancellationToken = default) => CallAsync(
        HttpMethod.Put, $"contents/{Uri.EscapeDataString(id)}/update", new { attribute = "name", attributeValue = name },
        cancellationToken);

    /// <summary>Deletes files, and folders with all that they hold. What is gone already is no error.</summary>
    public async Task DeleteAsync(IEnumerable<string> ids, CancellationToken cancellationToken = default)
    {
        foreach (string[] some in ids.Chunk(100))
        {
            try
            {
                JsonElement results =
                    await CallAsync(HttpMethod.Delete, "contents", new { contentsId = string.Join(',', some) }, cancellationToken);
                if (results.ValueKind == JsonValueKind.Object
                    && results.EnumerateObject().Select(result => GofileReply.StatusOf(result.Value))
                    .FirstOrDefault(status => status is not ("" or "ok" or GofileReply.NotFound)) is { } refusal)
                {
                    throw new GofileException(refusal, GofileReply.Describe(refusal));
                }
            }
            catch (GofileException error) when (error.Status == GofileReply.NotFound)
            {
                // The reply does not say which one is gone, nor whether the others went.
                foreach (string id in some.Length > 1 ? some : [])
                {
                    await DeleteAsync([id], cancellationToken);
                }
            }
        }
    }

    private Task<JsonElement> CallAsync(HttpMethod method, string path, object? body, CancellationToken cancellationToken) => SendAsync(
        method,
        new Uri(Endpoint ?? new Uri("https://api.gofile.io"), path),
        body is null ? null : new StringContent(JsonSerializer.Serialize(body), new MediaTypeHeaderValue("application/json")),
        cancellationToken);

    private async Task<JsonElement> SendAsync(HttpMethod method, Uri url, HttpContent? content, CancellationToken cancellationToken)
    {
        using var request = new HttpRequestMessage(method, url) { Content = content };
        request.Headers.Authorization = token is null ? null : new AuthenticationHeaderValue("Bearer", token);
        try
        {
            using HttpResponseMessage response = await http.SendAsync(request, cancellationToken);
            return GofileReply.DataOf(response, await response.Content.ReadAsByteArrayAsync(cancellationToken));
        }
        catch (HttpRequestException error)
        {
            throw error.GetBaseException() as DestinationException ?? DestinationException.Unreachable(url.Host, error);
        }
    }

    private sealed record Guest(string Token);
}
