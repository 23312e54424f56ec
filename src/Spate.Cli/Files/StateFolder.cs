namespace Spate.Cli;

/// <summary>Where resume records and the DHT's table are kept between runs.</summary>
internal static class StateFolder
{
    /// <summary>Null for an account that has no home, which then keeps no state.</summary>
    public static string? Find(Func<string, string?> environment)
    {
        if (environment("SPATE_STATE") is { Length: > 0 } chosen)
        {
            return Path.GetFullPath(chosen);
        }

        string root = environment("XDG_STATE_HOME") is { } given && Path.IsPathRooted(given) ? given : PlatformRoot();
        return Path.IsPathRooted(root) ? Path.Combine(root, "spate") : null;
    }

    private static string PlatformRoot() => OperatingSystem.IsWindows() || OperatingSystem.IsMacOS()
        ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
        : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".local", "state");
}
