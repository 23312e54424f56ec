using Spate.Metadata;

namespace Spate;

/// <summary>A file that is not, or cannot be shown to be, as its torrent describes it.</summary>
public sealed record DamagedFile
{
    internal DamagedFile(MetainfoFile file, FileDamage damage) => (File, Damage) = (file, damage);

    /// <summary>The file.</summary>
    public MetainfoFile File { get; }

    /// <summary>What is wrong with it.</summary>
    public FileDamage Damage { get; }
}

/// <summary>What is wrong with a file. Only in v1 torrents do files share pieces.</summary>
public enum FileDamage
{
    /// <summary>It is not there.</summary>
    Missing,

    /// <summary>It is shorter or longer than it should be.</summary>
    WrongLength,

    /// <summary>Some of its content is wrong.</summary>
    Corrupt,

    /// <summary>It shares a wrong piece with other files, and any of them may be the cause.</summary>
    Suspect,

    /// <summary>It may well be whole, but shares a piece with a file that is known to be damaged.</summary>
    Unconfirmed,
}
