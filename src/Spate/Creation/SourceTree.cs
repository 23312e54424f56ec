using System.IO.Enumeration;
using Spate.Limits;
using Spate.Metadata;
using Spate.Storage.Files;

namespace Spate.Creation;

/// <summary>The files at a path, in the order of a torrent.</summary>
internal sealed class SourceTree
{
    private readonly IReadOnlyList<string> _exclusions;
    private readonly List<SourceFile> _found = [];

    public SourceTree(string path, IReadOnlyList<string> exclusions, CancellationToken cancellationToken)
    {
        _exclusions = exclusions;
        string root = Folders.Normalize(path);
        Parent = Path.GetDirectoryName(root) ?? throw new ArgumentException($"'{path}' is a whole volume: choose a folder in it.");
        Name = Path.GetFileName(root);
        if (Directory.Exists(root))
        {
            var folder = new DirectoryInfo(root);
            AddFolder(folder.ResolveLinkTarget(returnFinalTarget: true) as DirectoryInfo ?? folder, [], [], cancellationToken);
        }
        else
        {
            AddFile(Folders.FindFile(root) ?? throw new FileNotFoundException($"There is no file or folder '{path}'.", path), []);
        }

        Files = _found.Count > 1 ? MetainfoWriter.Order(_found, file => file.Entry.Path) : [.. _found];
    }

    public string Parent { get; }

    public string Name { get; }

    public SourceFile[] Files { get; }

    private static bool Matches(string pattern, string[] path, bool isFolder)
    {
        if (pattern.EndsWith('/') && !isFolder)
        {
            return false;
        }

        ReadOnlySpan<char> glob = pattern.AsSpan(pattern.StartsWith("./", StringComparison.Ordinal) ? 1 : 0).TrimEnd('/');
        return FileSystemName.MatchesSimpleExpression(glob.TrimStart('/'), glob.Contains('/') ? string.Join('/', path) : path[^1]);
    }

    private static FileSystemInfo[] List(DirectoryInfo folder)
    {
        try
        {
            return folder.GetFileSystemInfos();
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, "list", folder.FullName);
        }
    }

    private void AddFolder(DirectoryInfo folder, string[] path, string[] above, CancellationToken cancellationToken)
    {
        if (path.Length >= MetadataLimits.MaxPathDepth)
        {
            throw new ArgumentException($"'{folder.FullName}' lies deeper than the limit of {MetadataLimits.MaxPathDepth} folders.");
        }

        above = [.. above, Folders.Normalize(folder.FullName)];
        foreach (FileSystemInfo entry in List(folder))
        {
            cancellationToken.ThrowIfCancellationRequested();
            string[] entryPath = [.. path, entry.Name];
            if (entry.Name.StartsWith(".spate-", StringComparison.Ordinal)
                || _exclusions.Any(pattern => Matches(pattern, entryPath, entry is DirectoryInfo)))
            {
                continue;
            }

            if (!entry.Exists && entry.Name.Contains('\ufffd', StringComparison.Ordinal))
            {
                throw new IOException($"The name of '{entry.FullName}' is not UTF-8. Rename or exclude it.");
            }

            // A link that leads nowhere, or back to a folder that holds it, adds nothing.
            bool isLink = entry.Exists && entry.Attributes.HasFlag(FileAttributes.ReparsePoint);
            switch (isLink ? entry.ResolveLinkTarget(returnFinalTarget: true) ?? entry : entry)
            {
                case FileInfo { Exists: true } file:
                    AddFile(file, entryPath);
                    break;
                case DirectoryInfo { Exists: true } inner
                    when !above.Any(each => Folders.Contains(Folders.Normalize(inner.FullName), each)):
                    AddFolder(inner, entryPath, above, cancellationToken);
                    break;
            }
        }
    }

    private void AddFile(FileInfo file, string[] path)
    {
        if (file.Length == 0 && Native.IsSpecialFile(file.FullName))
        {
            return;
        }

        if (_found.Count == MetadataLimits.MaxFiles)
        {
            throw new ArgumentException($"There are more files than the limit of {MetadataLimits.MaxFiles:N0} in a torrent.");
        }

        bool isExecutable = !OperatingSystem.IsWindows() && (file.UnixFileMode & UnixFileMode.UserExecute) != 0;
        _found.Add(new SourceFile(file.FullName, file.LastWriteTimeUtc, new NewFile(path, file.Length) { IsExecutable = isExecutable }));
    }
}
