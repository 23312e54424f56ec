namespace Spate.Metadata.Naming;

/// <summary>A folder on disk. Paths are joined on demand: stored, they could take a thousand times the torrent's size.</summary>
/// <param name="parent">Null for the torrent's own folder.</param>
/// <param name="name">Its safe name.</param>
internal sealed class SafeFolder(SafeFolder? parent, string name)
{
    public string Path => parent is null ? name : parent.PathOf(name);

    private SafeFolder? Parent => parent;

    private string Name => name;

    public string PathOf(string child)
    {
        int length = child.Length;
        for (SafeFolder? folder = this; folder is not null; folder = folder.Parent)
        {
            length += folder.Name.Length + 1;
        }

        return string.Create(length, (Folder: this, Child: child), static (path, last) =>
        {
            int start = path.Length - last.Child.Length;
            last.Child.CopyTo(path[start..]);
            for (SafeFolder? folder = last.Folder; folder is not null; folder = folder.Parent)
            {
                path[start - 1] = '/';
                start -= folder.Name.Length + 1;
                folder.Name.CopyTo(path[start..]);
            }
        });
    }
}
