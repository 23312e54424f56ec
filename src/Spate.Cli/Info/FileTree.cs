using System.Globalization;
using Spate.Cli.Terminal;
using Spate.Metadata;

namespace Spate.Cli.Info;

/// <summary>A folder with all that is in it. Each file shows the index that <c>--select</c> and <c>--file</c> take.</summary>
internal sealed class FileTree
{
    // Files and folders, in the order in which the torrent first names them.
    private readonly List<object> _children = [];
    private readonly string _name;
    private Dictionary<string, FileTree>? _folders;
    private long _length;

    private FileTree(string name) => _name = name;

    public static void Write(IReadOnlyList<MetainfoFile> files, TextWriter output)
    {
        var top = new FileTree("");
        FileTree folder = top;
        ReadOnlySpan<char> folderPath = [];
        foreach (MetainfoFile file in files)
        {
            // Neighbours mostly share their folder.
            ReadOnlySpan<char> path = file.Path.AsSpan(..^file.Name.Length);
            folder = path.SequenceEqual(folderPath) ? folder : top.Find(folderPath = path);
            folder._children.Add(file);
            folder._length += file.Length;
        }

        top.AddUp();
        WriteChild(top._children[0], output, "", "");
    }

    private static void WriteChild(object child, TextWriter output, string branch, string indent)
    {
        output.Write(branch);
        if (child is MetainfoFile file)
        {
            output.Write('[');
            output.Write(file.Index.ToString(CultureInfo.InvariantCulture));
            output.Write("] ");
            WriteLine(output, file.Name, "  (", file.Length);
        }
        else
        {
            ((FileTree)child).WriteFolder(output, indent);
        }
    }

    private static void WriteLine(TextWriter output, string name, string separator, long length)
    {
        output.Write(TerminalText.Safe(name));
        output.Write(separator);
        output.Write(Sizes.Format(length));
        output.WriteLine(')');
    }

    private void WriteFolder(TextWriter output, string indent)
    {
        WriteLine(output, _name, "/  (", _length);
        (string fork, string rail) = (indent + "├── ", indent + "│   ");
        for (int i = 0; i < _children.Count - 1; i++)
        {
            WriteChild(_children[i], output, fork, rail);
        }

        WriteChild(_children[^1], output, indent + "└── ", indent + "    ");
    }

    /// <summary>The folder at a path that ends with a slash. It is added if it is new.</summary>
    private FileTree Find(ReadOnlySpan<char> path)
    {
        int slash = path.IndexOf('/');
        if (slash < 0)
        {
            return this;
        }

        string name = path[..slash].ToString();
        if (!(_folders ??= []).TryGetValue(name, out FileTree? folder))
        {
            _folders.Add(name, folder = new FileTree(name));
            _children.Add(folder);
        }

        return folder.Find(path[(slash + 1)..]);
    }

    /// <summary>Adds the subfolders' sizes to that of the folder's own files.</summary>
    private long AddUp()
    {
        foreach (FileTree folder in _children.OfType<FileTree>())
        {
            _length += folder.AddUp();
        }

        return _length;
    }
}
