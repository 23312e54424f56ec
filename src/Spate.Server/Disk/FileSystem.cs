using System.Runtime.InteropServices;

namespace Spate.Server.Disk;

/// <summary>What the base library lacks.</summary>
internal static partial class FileSystem
{
    /// <summary>False if the two are on different volumes, the volume has no hard links, or the name is taken.</summary>
    public static bool TryLink(string existing, string name) =>
        OperatingSystem.IsWindows() ? CreateHardLink(name, existing, 0) : Link(existing, name) == 0;

    /// <summary>Whether a path is a folder or lies in it, wherever symbolic links lead.</summary>
    public static bool IsWithin(string path, string folder) => StaysInside(Path.GetRelativePath(Real(folder), Real(path)));

    /// <summary>Whether a path from <see cref="Path.GetRelativePath"/> stays inside the folder that it starts from.</summary>
    public static bool StaysInside(string relative) =>
        !Path.IsPathRooted(relative) && relative.Split(Path.DirectorySeparatorChar)[0] != "..";

    public static string Real(string path)
    {
        var entry = new FileInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        if (entry.DirectoryName is not { } parent)
        {
            return entry.FullName;
        }

        entry = new FileInfo(Path.Combine(Real(parent), entry.Name));
        return entry.LinkTarget is null ? entry.FullName : Real(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    [LibraryImport("libc", EntryPoint = "link", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Link(string existing, string name);

    [LibraryImport("kernel32", EntryPoint = "CreateHardLinkW", StringMarshalling = StringMarshalling.Utf16)]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool CreateHardLink(string name, string existing, nint security);
}
