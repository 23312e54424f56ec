using System.Globalization;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection;
using Spate.Server.Accounts;
using Spate.Server.Data;
using Spate.Server.Downloads;
using Spate.Server.Hosting;

namespace Spate.Server.Tests.Fixtures;

/// <summary>A server in this process, on a free port, that calls nothing but what a test's torrents name.</summary>
internal sealed class TestServer : IAsyncDisposable
{
    public const string Password = "correct horse";

    // Migrating is the dearest part of a first start. The servers that run as processes do it for real.
    private static readonly Lazy<Task<byte[]>> EmptyDatabase = new(MigrateAsync);

    private readonly ServerOptions _options;

    private TestServer(Action<IServiceCollection> services, string[] settings)
    {
        Dictionary<string, string> named = new() { ["listen"] = "127.0.0.1:0", ["log-level"] = "error" };
        Array.ForEach(settings, setting => named[setting.Split('=')[0]] = setting.Split('=', 2)[1]);
        _options = new ServerOptions
        {
            DataDirectory = Folder["data"],
            Settings = named,
            Environment = new Dictionary<string, string> { ["SPATE_ADMIN_PASSWORD"] = Password },
            Client = ClientOptions.NoDiscovery with { UseTrackers = true },
            ConfigureServices = all =>
            {
                all.Configure<PasswordHasherOptions>(hasher => hasher.IterationCount = 1);
                services?.Invoke(all);
            },
        };
    }

    /// <summary>The server's data is in <c>data</c>; the rest is the test's.</summary>
    public TempFolder Folder { get; } = new();

    public SpateServer Server { get; private set; }

    public Uri Url => Server.Url;

    public ApiClient Admin { get; private set; }

    public IDownloadService Downloads => Get<IDownloadService>();

    /// <param name="settings">Each as <c>name=value</c>.</param>
    public static Task<TestServer> StartAsync(params string[] settings) => StartAsync(null, settings);

    public static async Task<TestServer> StartAsync(Action<IServiceCollection> services, params string[] settings)
    {
        var test = new TestServer(services, settings);
        test.Folder.Write("data/state/spate.db", await EmptyDatabase.Value);
        return await test.LaunchAsync();
    }

    /// <summary>Takes over a data folder that another server wrote.</summary>
    public static Task<TestServer> OpenAsync(string data, Action<IServiceCollection> services)
    {
        var test = new TestServer(services, []);
        Directory.Move(data, test.Folder["data"]);
        return test.LaunchAsync();
    }

    public T Get<T>() => Server.Services.GetRequiredService<T>();

    public ApiClient Stranger() => new(Url, null);

    public async Task<ApiClient> AddMemberAsync(string name, long? quota = null)
    {
        JsonNode invite = await Admin.PostAsync("v1/invites", new { quota });
        await Admin.PostAsync("v1/account", new { token = (string)invite["token"], name, password = Password });
        return await ApiClient.SignInAsync(Url, name, Password);
    }

    /// <summary>For calling services as the pages do.</summary>
    public async Task<Caller> CallerOfAsync(ApiClient client) =>
        await Get<MemberService>().FindCallerAsync((Guid)(await client.GetAsync("v1/account"))["id"]);

    /// <summary>Stops it cleanly and starts it again, on a new port. <see cref="Admin"/> follows.</summary>
    public async Task RestartAsync(Action meanwhile = null, bool inviteAdmin = false)
    {
        await Server.DisposeAsync();
        meanwhile?.Invoke();
        Server = await SpateServer.StartAsync(_options with { InviteAdmin = inviteAdmin }, Wait.Token);
        Admin = Admin.At(Url);
    }

    public Task SetAsync(string setting, object value) => Admin.SendAsync(
        HttpMethod.Patch, "v1/settings",
        new Dictionary<string, string> { [setting] = Convert.ToString(value, CultureInfo.InvariantCulture) }).JsonAsync();

    public async ValueTask DisposeAsync()
    {
        await Server.DisposeAsync();
        Folder.Dispose();
    }

    private static async Task<byte[]> MigrateAsync()
    {
        using var scratch = new TempFolder();
        using var folder = new DataFolder(scratch.Root, null);
        var database = new Database(folder);
        await database.MigrateAsync(CancellationToken.None);
        database.Close();
        return await File.ReadAllBytesAsync(scratch["state/spate.db"]);
    }

    private async Task<TestServer> LaunchAsync()
    {
        Server = await SpateServer.StartAsync(_options, Wait.Token);
        Admin = await ApiClient.SignInAsync(Url, "admin", Password);
        return this;
    }
}
