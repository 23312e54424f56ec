using Spate.Metadata.Naming;

namespace Spate.Metadata;

/// <summary>The clean-up that names in torrents get, for other text that is to become a file's name.</summary>
public static class FileNames
{
    /// <summary>A name that this system accepts and that cannot lead out of its folder. A harmless name is left as it is.</summary>
    public static string MakeSafe(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return NameRules.Local.Clean(name);
    }
}
