namespace Spate.Testing;

/// <summary>The <c>spate</c> command of the same build as the tests.</summary>
public static class SpateCommand
{
    /// <summary>The flags that keep a command from calling anything public, and from taking a fixed port.</summary>
    public static readonly object[] Alone = ["--no-dht", "--no-lsd", "--no-port-mapping", "--no-stun", "--port", 0];

    /// <summary>The same on a known port, and with a torrent's own trackers off too.</summary>
    public static object[] AloneOn(int port) => ["--port", port, "--no-trackers", "--no-dht", "--no-lsd", "--no-port-mapping"];

    public static string Executable { get; } = BuiltProgram("Spate.Cli", "spate");

    /// <summary>The path of a project's program, in the same build as the tests.</summary>
    public static string BuiltProgram(string project, string name) => Path.GetFullPath(Path.Combine(
        AppContext.BaseDirectory, "..", "..", project, new DirectoryInfo(AppContext.BaseDirectory).Name,
        OperatingSystem.IsWindows() ? $"{name}.exe" : name));

    /// <summary>Starts the command with its state kept under <paramref name="home"/>, which is also its working folder.</summary>
    public static ChildProcess Start(TempFolder home, params object[] arguments) => new(Executable, arguments, start =>
    {
        start.WorkingDirectory = home.Root;
        start.Environment["SPATE_STATE"] = home["state"];
    });

    public static async Task<ProcessResult> RunAsync(TempFolder home, params object[] arguments)
    {
        await using ChildProcess child = Start(home, arguments);
        return await child.WaitForExitAsync();
    }
}
