namespace Spate.Testing;

/// <summary>Skips a test, with the reason, where something that it needs is missing.</summary>
public static class Require
{
    /// <summary>The full path of a program on the PATH.</summary>
    public static string Program(string name)
    {
        string[] folders = [.. (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator), "/usr/sbin"];
        string path = folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"{name} is not installed; scripts/test installs it.");
        return path;
    }

    /// <summary>The system's Python, which has libtorrent.</summary>
    public static string Libtorrent()
    {
        const string Packages = "/usr/lib/python3/dist-packages";
        bool installed = Directory.Exists(Packages) && Directory.EnumerateFileSystemEntries(Packages, "libtorrent*").Any();
        Assert.SkipUnless(installed, "python3-libtorrent is not installed; scripts/test installs it.");
        return "/usr/bin/python3";
    }

    /// <summary>The folder of a package that tests/package.json lists.</summary>
    public static string NpmPackage(string name)
    {
        string folder = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "..", "..", "..", "..", "tests", "node_modules", name));
        Assert.SkipUnless(Directory.Exists(folder), $"npm's {name} is not installed; scripts/test installs it.");
        return folder;
    }

    /// <summary>The folder of public torrents, which is other people's data and no part of this repository.</summary>
    public static string Corpus()
    {
        string folder = Environment.GetEnvironmentVariable("SPATE_CORPUS");
        Assert.SkipWhen(string.IsNullOrEmpty(folder), "SPATE_CORPUS is not set.");
        return folder;
    }
}
