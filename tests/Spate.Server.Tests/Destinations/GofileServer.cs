using System.Collections.Concurrent;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;

namespace Spate.Server.Tests.Destinations;

/// <summary>Gofile's API as its reference describes it. Where that is silent, it takes the choice that is harder on a client.</summary>
internal sealed class GofileServer : HookedServer
{
    public ConcurrentDictionary<string, Account> Accounts { get; } = [];

    public ConcurrentDictionary<string, Item> Items { get; } = [];

    /// <summary>Sees each file as it arrives, by name. It may change the bytes, and what it returns refuses the file.</summary>
    public Func<string, byte[], Task<string>> Inspect { get; set; }

    public Dictionary<string, byte[]> Files => Items.Values.Where(item => item.Bytes is not null).ToDictionary(PathOf, item => item.Bytes);

    public static async Task<GofileServer> StartAsync()
    {
        var server = new GofileServer();
        await server.ListenAsync();
        return server;
    }

    public Account AddAccount(string tier)
    {
        string token = $"token-{Guid.NewGuid():N}";
        return Accounts[token] = new Account($"{Guid.NewGuid()}", tier, token, Add(token, null, "root").Id);
    }

    public Item Add(string owner, string parent, string name, bool isPublic = false, byte[] bytes = null)
    {
        string kept = string.Concat(name.Where(letter => !@"!""*/:<>?\|".Contains(letter) && !char.IsControl(letter))).Trim('.');
        var item = new Item($"{Guid.NewGuid()}", owner, parent, kept, isPublic, bytes);
        return Items[item.Id] = item;
    }

    public string PathOf(Item item) => item.Parent is null ? "" : $"{PathOf(Items[item.Parent])}/{item.Name}".TrimStart('/');

    public override async Task ServeAsync(HttpContext context)
    {
        object reply;
        try
        {
            reply = new { status = "ok", data = await RouteAsync(context.Request) };
        }
        catch (Refusal refusal)
        {
            await context.Request.Body.CopyToAsync(Stream.Null);
            (context.Response.StatusCode, reply) = (refusal.Code, new { status = refusal.Message });
        }

        await context.Response.WriteAsJsonAsync(reply);
    }

    private async Task<object> RouteAsync(HttpRequest request)
    {
        string[] route = [request.Method, .. request.Path.Value.Split('/', StringSplitOptions.RemoveEmptyEntries)];
        JsonNode body = request.HasJsonContentType() ? await JsonNode.ParseAsync(request.Body) : null;
        if (route is ["POST", "accounts"])
        {
            return AddAccount("guest");
        }

        Account account = Accounts.GetValueOrDefault($"{request.Headers.Authorization}".Replace("Bearer ", "", StringComparison.Ordinal))
            ?? throw new Refusal(401, "error-token");
        return route switch
        {
            ["GET", "accounts", "getid"] => new { account.Id },
            ["GET", "accounts", var id] => id == account.Id ? account : throw new Refusal(403, "error-accountId"),
            ["POST", "contents", "createFolder"] when Own(account, (string)body["parentFolderId"]) is var parent =>
                Add(account.Token, parent.Id, (string)body["folderName"], (bool?)body["public"] ?? parent.IsPublic).View(),
            ["POST", "uploadfile"] => await UploadAsync(account, request),
            ["PUT", "contents", var id, "update"] => Own(account, id) is var item && (string)body["attribute"] == "name"
                ? (Items[id] = item with { Name = (string)body["attributeValue"] }).View()
                : throw new Refusal(400, "error-attribute"),
            ["GET", "contents", _] when account.Tier != "premium" => throw new Refusal(401, "error-notPremium"),
            ["GET", "contents", var id] => Own(account, Items.Values.FirstOrDefault(item => item.Code == id)?.Id ?? id).View(),
            ["DELETE", "contents"] =>
                ((string)body["contentsId"]).Split(',').ToDictionary(id => id, id => new { status = Delete(account, id) }),
            _ => throw new Refusal(404, "error-notFound"),
        };
    }

    private Item Own(Account account, string id) =>
        Items.GetValueOrDefault(id ?? "") is not { } item ? throw new Refusal(404, "error-notFound")
        : item.Owner == account.Token ? item
        : throw new Refusal(401, "error-owner");

    private string Delete(Account account, string id)
    {
        string status = !Items.TryGetValue(id, out Item item) ? "error-notFound"
            : item.Owner != account.Token ? "error-owner"
            : item.Parent is null ? "error-protectedFolder"
            : "ok";
        if (status == "ok")
        {
            Items.Values.Where(child => child.Parent == id).ToList().ForEach(child => Delete(account, child.Id));
            Items.TryRemove(id, out _);
        }

        return status;
    }

    private async Task<object> UploadAsync(Account account, HttpRequest request)
    {
        var form = new MultipartReader(request.ContentType.Split("boundary=")[1], request.Body);
        Dictionary<string, (string Header, byte[] Bytes)> fields = [];
        while (await form.ReadNextSectionAsync() is { } section)
        {
            using var bytes = new MemoryStream();
            await section.Body.CopyToAsync(bytes);
            fields[section.ContentDisposition.Split('"')[1]] = (section.ContentDisposition, bytes.ToArray());
        }

        // Neither filename* nor encoded words are decoded.
        (string name, byte[] content) = (fields["file"].Header.Split("filename=\"")[1].Split('"')[0], fields["file"].Bytes);
        Item folder = Own(account, System.Text.Encoding.UTF8.GetString(fields["folderId"].Bytes));
        return Inspect is not null && await Inspect(name, content) is { } refusal
            ? throw new Refusal(200, refusal)
            : Add(account.Token, folder.Id, name, folder.IsPublic, content).View();
    }

    public sealed record Account(string Id, string Tier, string Token, string RootFolder);

    public sealed record Item(string Id, string Owner, string Parent, string Name, bool IsPublic, byte[] Bytes)
    {
        public string Code => Id[..8];

        public object View() => Bytes is null
            ? new { Id, type = "folder", Name, Code, parentFolder = Parent }
            : new { Id, type = "file", Name, Code, parentFolder = Parent, size = Bytes.Length, md5 = Md5Of(Bytes) };
    }

    public static string Md5Of(byte[] bytes) => Convert.ToHexStringLower(CryptographicOperations.HashData(HashAlgorithmName.MD5, bytes));

    private sealed class Refusal(int code, string status) : Exception(status)
    {
        public int Code => code;
    }
}
