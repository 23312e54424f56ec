using System.Runtime.Versioning;

namespace Spate.Cli.Tests;

public sealed class OutputFileTests : IDisposable
{
    private readonly TempFolder _home = new();

    public void Dispose() => _home.Dispose();

    [Fact]
    public void A_failure_midway_leaves_the_old_content_and_nothing_else()
    {
        string path = _home.Write("out", [1, 2, 3]);

        CommandException error = Assert.Throws<CommandException>(() => OutputFile.Write(path, output =>
        {
            output.Write(new byte[100_000]);
            throw new IOException("No space left on device");
        }));

        Assert.Equal($"Cannot write {path}: No space left on device", error.Message);
        Assert.Equal([1, 2, 3], File.ReadAllBytes(Assert.Single(Directory.GetFiles(_home.Root))));
    }

    [Fact]
    [UnsupportedOSPlatform("windows")]
    public void A_link_still_leads_to_the_file_which_stays_private()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no file modes.");
        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        string path = _home.Write("out", [1, 2, 3]);
        File.SetUnixFileMode(path, Private);

        OutputFile.Write(File.CreateSymbolicLink(_home["link"], path).FullName, output => output.WriteByte(4));

        Assert.Equal([4], File.ReadAllBytes(path));
        Assert.Equal((path, Private), (new FileInfo(_home["link"]).LinkTarget, File.GetUnixFileMode(path)));
    }
}
