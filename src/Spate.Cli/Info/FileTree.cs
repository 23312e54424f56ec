using Spate.Cli.Terminal;
using Spate.Metadata;

namespace Spate.Cli.Info;

/// <summary>A file, or a folder with all that is in it. Each file shows the index that <c>--select</c> and <c>--file</c> take.</summary>
internal sealed class FileTree(string name, int? index)
{
    private OrderedDictionary<string, FileTree>? _children;
    private long _length;

    public static FileTree Of(IReadOnlyList<MetainfoFile> files)
    {
        var top = new FileTree("", null);
        foreach (MetainfoFile file in files)
        {
            FileTree node = top;
            string[] path = file.Path.Split('/');
            for (int i = 0; i < path.Length; i++)
            {
                node = node.Child(path[i], i == path.Length - 1 ? file.Index : null);
                node._length += file.Length;
            }
        }

        return top._children!.GetAt(0).Value;
    }

    public void Write(TextWriter output, string branch = "", string indent = "")
    {
        string safe = TerminalText.Safe(name);
        output.WriteLine($"{branch}{(index is null ? $"{safe}/" : $"[{index}] {safe}")}  ({Sizes.Format(_length)})");
        for (int i = 0; i < _children?.Count; i++)
        {
            bool isLast = i == _children.Count - 1;
            _children.GetAt(i).Value.Write(output, indent + (isLast ? "└── " : "├── "), indent + (isLast ? "    " : "│   "));
        }
    }

    private FileTree Child(string childName, int? childIndex)
    {
        _children ??= [];
        if (!_children.TryGetValue(childName, out FileTree? child))
        {
            _children.Add(childName, child = new FileTree(childName, childIndex));
        }

        return child;
    }
}
