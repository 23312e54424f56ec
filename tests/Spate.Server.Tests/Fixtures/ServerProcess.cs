namespace Spate.Server.Tests.Fixtures;

/// <summary>The real <c>spate serve</c>.</summary>
internal sealed class ServerProcess(ChildProcess process, Uri url) : IAsyncDisposable
{
    public ChildProcess Process => process;

    public Uri Url => url;

    /// <param name="data">Its data folder.</param>
    /// <param name="password">The admin's; null for a set-up link.</param>
    /// <param name="launcher">A command that runs the rest of its arguments.</param>
    /// <param name="flags">Further arguments.</param>
    public static async Task<ServerProcess> StartAsync(
        string data, string password = TestServer.Password, object[] launcher = null, object[] flags = null)
    {
        object[] command =
            [.. launcher ?? [], SpateCommand.Executable, "serve", "--data", data, "--listen", "127.0.0.1:0",
                .. SpateCommand.Alone, .. flags ?? []];
        var process = new ChildProcess((string)command[0], command[1..], start =>
        {
            start.Environment["SPATE_ADMIN_PASSWORD"] = password;
            start.Environment["DOTNET_TC_CallCounting"] = "0"; // it ends before optimized code would pay
        });
        try
        {
            return new ServerProcess(process, new Uri(await process.ReadLineAsync() + "/"));
        }
        catch
        {
            await process.DisposeAsync();
            throw;
        }
    }

    public Task<ApiClient> SignInAsync() => ApiClient.SignInAsync(url, "admin", TestServer.Password);

    public ValueTask DisposeAsync() => process.DisposeAsync();
}
