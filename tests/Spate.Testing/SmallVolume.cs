namespace Spate.Testing;

/// <summary>A real volume that is soon full. It exists only for the processes that are started inside, and goes when they have.</summary>
public sealed class SmallVolume(ChildProcess holder, string mount) : IAsyncDisposable
{
    /// <summary>A command that runs the rest of its arguments where the volume is mounted.</summary>
    public object[] Inside =>
    [
        Require.Program("nsenter"), "--target", holder.Id, "--mount",
        .. Environment.IsPrivilegedProcess ? [] : new object[] { "--user", "--preserve-credentials" },
    ];

    /// <summary>The path by which this process reaches something on the volume.</summary>
    public string this[string relativePath] => $"/proc/{holder.Id}/root{mount}/{relativePath}";

    public static async Task<SmallVolume> MountAsync(string mount, int mebibytes)
    {
        string[] asRoot = Environment.IsPrivilegedProcess ? [] : ["--map-root-user"];
        string script = $"mount -t tmpfs -o size={mebibytes}m tmpfs \"$0\" && echo mounted && exec cat";
        var holder = new ChildProcess(Require.Program("unshare"), [.. asRoot, "--mount", "sh", "-c", script, mount]);
        await holder.ReadLineAsync();
        return new SmallVolume(holder, mount);
    }

    public ValueTask DisposeAsync() => holder.DisposeAsync();
}
