using System.Xml.Linq;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Spate.Server.Tests.Destinations;

/// <summary>npm's s3rver, behind a relay that can fail. The relay insists on a right Content-MD5, which s3rver does not check.</summary>
internal sealed class S3rver : HookedServer
{
    public const string Bucket = "films";
    public const string Key = "S3RVER";

    private const string Script = """
        const [, module, directory, name] = process.argv;
        new (require(module))({ address: '127.0.0.1', port: 0, silent: true, vhostBuckets: false, directory, configureBuckets: [{ name }] })
          .run().then(({ port }) => console.log(port));
        """;

    private readonly TempFolder _folder = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private ChildProcess _process;

    /// <summary>Changes a body after its checksum has passed.</summary>
    public Action<byte[]> Damage { get; set; }

    /// <summary>Stands in for the ETag of every object that is asked about.</summary>
    public string ETag { get; set; }

    public object Settings => new { kind = "s3", endpoint = Url, bucket = Bucket, folder = "in/" };

    public static object Credentials => new { accessKeyId = Key, secretAccessKey = "a-secret-of-the-bucket" };

    public static async Task<S3rver> StartAsync()
    {
        (string node, string module) = (Require.Program("node"), Require.NpmPackage("s3rver"));
        var server = new S3rver();
        server._process = new ChildProcess(node, ["-e", Script, module, server._folder.Root, Bucket]);
        server._http.BaseAddress = new Uri($"http://127.0.0.1:{await server._process.ReadLineAsync()}/{Bucket}/");
        await server.ListenAsync();
        return server;
    }

    public static Task RefuseAsync(HttpContext context, int status, string code) =>
        AnswerAsync(context, status, $"<Error><Code>{code}</Code><Message>Not for {Key}.</Message></Error>");

    public async Task<Dictionary<string, byte[]>> FilesAsync()
    {
        Dictionary<string, byte[]> files = [];
        foreach (XElement key in XElement.Parse(await _http.GetStringAsync("")).Descendants().Where(node => node.Name.LocalName == "Key"))
        {
            files[key.Value] = await _http.GetByteArrayAsync(string.Join('/', key.Value.Split('/').Select(Uri.EscapeDataString)));
        }

        return files;
    }

    public Task PutAsync(string key, byte[] bytes) => _http.PutAsync(key, new ByteArrayContent(bytes));

    public override async Task ServeAsync(HttpContext context)
    {
        using var received = new MemoryStream();
        await context.Request.Body.CopyToAsync(received);
        byte[] body = received.ToArray();
        if (context.Request.Method == "PUT")
        {
            if (Convert.ToHexStringLower(Convert.FromBase64String($"{context.Request.Headers.ContentMD5}")) != GofileServer.Md5Of(body))
            {
                await RefuseAsync(context, 400, "InvalidDigest");
                return;
            }

            Damage?.Invoke(body);
        }

        string target = context.Features.Get<IHttpRequestFeature>().RawTarget;
        using var request =
            new HttpRequestMessage(HttpMethod.Parse(context.Request.Method), target) { Content = new ByteArrayContent(body) };
        foreach ((string name, var value) in context.Request.Headers.Where(header => header.Key is not ("Expect" or "Content-Length")))
        {
            _ = request.Headers.TryAddWithoutValidation(name, $"{value}")
                || request.Content.Headers.TryAddWithoutValidation(name, $"{value}");
        }

        using HttpResponseMessage response = await _http.SendAsync(request);
        context.Response.StatusCode = (int)response.StatusCode;
        foreach ((string name, var value) in response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
            .Where(header => header.Key is not ("Transfer-Encoding" or "Connection")))
        {
            context.Response.Headers[name] = name == "ETag" && ETag is not null && context.Request.Method == "HEAD" ? ETag : $"{value}";
        }

        await response.Content.CopyToAsync(context.Response.Body);
    }

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        await _process.DisposeAsync();
        _http.Dispose();
        _folder.Dispose();
    }
}
