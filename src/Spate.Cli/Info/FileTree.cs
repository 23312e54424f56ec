using Spate.Cli.Terminal;
using Spate.Metadata;

namespace Spate.Cli.Info;

/// <summary>A file, or a folder with all that is in it. Each file shows the index that <c>--select</c> and <c>--file</c> take.</summary>
internal sealed class FileTree(string name, int? index)
{
    private List<FileTree>? _children;
    private Dictionary<string, FileTree>? _folders;
    private long _length;

    public static FileTree Of(IReadOnlyList<MetainfoFile> files)
    {
        var top = new FileTree("", null);
        foreach (MetainfoFile file in files)
        {
            FileTree folder = top;
            ReadOnlySpan<char> rest = file.Path;
            for (int slash; (slash = rest.IndexOf('/')) >= 0; rest = rest[(slash + 1)..])
            {
                folder = folder.Folder(rest[..slash]);
                folder._length += file.Length;
            }

            (folder._children ??= []).Add(new FileTree(file.Name, file.Index) { _length = file.Length });
        }

        return top._children![0];
    }

    public void Write(TextWriter output, string branch = "", string indent = "")
    {
        string safe = TerminalText.Safe(name);
        output.WriteLine($"{branch}{(index is null ? $"{safe}/" : $"[{index}] {safe}")}  ({Sizes.Format(_length)})");
        if (_children is [.. var others, var last])
        {
            (string fork, string rail) = (indent + "├── ", indent + "│   ");
            others.ForEach(child => child.Write(output, fork, rail));
            last.Write(output, indent + "└── ", indent + "    ");
        }
    }

    private FileTree Folder(ReadOnlySpan<char> folderName)
    {
        _folders ??= [];
        if (!_folders.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(folderName, out FileTree? folder))
        {
            string key = folderName.ToString();
            _folders.Add(key, folder = new FileTree(key, null));
            (_children ??= []).Add(folder);
        }

        return folder;
    }
}
