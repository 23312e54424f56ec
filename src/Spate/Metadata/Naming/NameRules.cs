using System.Runtime.CompilerServices;
using System.Text;
using Spate.Limits;

namespace Spate.Metadata.Naming;

/// <summary>
/// What one system allows in a file's name. A name is changed only where it must be, so that data which another client saved is found.
/// People's files lie under these names: changing a rule makes them look missing.
/// </summary>
internal sealed class NameRules
{
    public static readonly NameRules Linux = new(isWindows: false, isMac: false);
    public static readonly NameRules MacOS = new(isWindows: false, isMac: true);
    public static readonly NameRules Windows = new(isWindows: true, isMac: false);

    /// <summary>Stands for bytes that are no text, until <see cref="Clean"/> replaces it.</summary>
    public const char Undecodable = '\uffff';

    private const int MaxExtensionLength = 16;

    private readonly bool _isWindows;
    private readonly bool _isMac;

    private NameRules(bool isWindows, bool isMac) => (_isWindows, _isMac) = (isWindows, isMac);

    public static NameRules Local => OperatingSystem.IsWindows() ? Windows : OperatingSystem.IsMacOS() ? MacOS : Linux;

    /// <summary>Whether a segment names no place of its own.</summary>
    public static bool IsVoid(string name) => name is "" or "." or "..";

    /// <summary>One segment that stays in its folder. It is the same string if nothing had to change.</summary>
    public string Clean(string name)
    {
        if (IsVoid(name))
        {
            return "_";
        }

        if (name is [_, ':'] or [_, ':', '/' or '\\', ..] && char.IsAsciiLetter(name[0]))
        {
            name = $"{name[0]}_{name[2..]}";
        }

        if (HasForbidden(name))
        {
            name = string.Concat(name.Select(character => IsForbidden(character) ? '_' : character));
        }

        name = WithSuffix(_isWindows && IsDevice(name) ? "_" + name : name, "");

        // Windows drops these, and so would read ".. " as "..".
        return _isWindows && name[^1] is '.' or ' ' ? name[..^1] + "_" : name;
    }

    /// <summary>Puts a suffix before the extension, and shortens the stem at a character boundary if the whole is too long.</summary>
    public string WithSuffix(string name, string suffix)
    {
        if (suffix.Length == 0 && SizeOf(name) <= MetadataLimits.MaxDiskNameLength)
        {
            return name;
        }

        int dot = name.LastIndexOf('.');
        int stem = dot > 0 && name.Length - dot <= MaxExtensionLength ? dot : name.Length;
        string tail = suffix + name[stem..];
        int room = MetadataLimits.MaxDiskNameLength - SizeOf(tail);
        int kept = 0;
        foreach (Rune rune in name.AsSpan(0, stem).EnumerateRunes())
        {
            room -= _isWindows ? rune.Utf16SequenceLength : rune.Utf8SequenceLength;
            kept += room >= 0 ? rune.Utf16SequenceLength : 0;
        }

        return name[..kept] + tail;
    }

    /// <summary>What two names share, ignoring case, if the system takes them for one.</summary>
    public string KeyOf(string name) => _isMac ? name.Normalize() : name;

    private static bool IsDevice(string name)
    {
        string stem = name.Split('.')[0].TrimEnd(' ').ToUpperInvariant();
        return stem is "CON" or "PRN" or "AUX" or "NUL" or "CONIN$" or "CONOUT$"
            || (stem is ['C', 'O', 'M', _] or ['L', 'P', 'T', _] && stem[3] is (>= '0' and <= '9') or '¹' or '²' or '³');
    }

    private bool HasForbidden(string name)
    {
        foreach (char character in name)
        {
            if (IsForbidden(character))
            {
                return true;
            }
        }

        return false;
    }

    // Separators of any system, and what moves a terminal's cursor or turns text around to disguise an extension.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsForbidden(char character) =>
        character is '/' or '\\' or < ' '
        || (character > '~' && character is <= '\u009f' or (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069') or >= '\ufffe')
        || (_isWindows && character is '<' or '>' or ':' or '"' or '|' or '?' or '*');

    private int SizeOf(string name) => _isWindows ? name.Length : Encoding.UTF8.GetByteCount(name);
}
