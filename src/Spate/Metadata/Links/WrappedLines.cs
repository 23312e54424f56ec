using System.Text;
using System.Text.RegularExpressions;
using Spate.Limits;

namespace Spate.Metadata.Links;

/// <summary>Splits text into lines, and puts together again the links that mail or a terminal has wrapped.</summary>
/// <param name="isList">In a list, a doubtful line is more likely the next entry than the rest of the last.</param>
internal sealed partial class WrappedLines(bool isList)
{
    private const int NarrowestWrap = 64;
    private const int WidestWrap = 80;

    // Enough of a link's end to hold its last hash.
    private const int TailLength = 100;

    private readonly List<string> _lines = [];
    private readonly StringBuilder _open = new();
    private bool _isMagnet;
    private bool _isAddress;
    private bool _inBrackets;
    private int _width;
    private int _widthBefore;

    private bool WasFull => _width == _widthBefore || (!isList && _width is >= NarrowestWrap and <= WidestWrap);

    /// <summary>The lines that are neither blank nor <c>#</c> comments, trimmed.</summary>
    public List<string> Join(string text)
    {
        if (text.Contains("xt=3Durn", StringComparison.OrdinalIgnoreCase))
        {
            text = SoftBreak().Replace(text, "").Replace("=3D", "=", StringComparison.Ordinal); // the source of a mail: quoted-printable
        }

        foreach (ReadOnlySpan<char> raw in text.AsSpan().EnumerateLines())
        {
            string line = raw.Trim().ToString();
            string unquoted = PastedText.WithoutInvisibles(line).TrimStart('>', ' ', '\t');
            if (Continues(unquoted))
            {
                _open.Append(unquoted);
                _inBrackets &= !unquoted.Contains('>', StringComparison.Ordinal);
                _widthBefore = _width;
            }
            else
            {
                Begin(line.StartsWith('#') ? "" : line);
            }

            _width = raw.Length;
        }

        Begin("");
        return _lines;
    }

    // Only the rest of a hash may follow its start, and nothing follows a whole one.
    private static bool ContinuesHash(string begun, string next)
    {
        string longer = begun + string.Concat(next.TakeWhile(char.IsAsciiLetterOrDigit));
        bool isMiddle = longer.Length == begun.Length + next.Length && longer.Length < 2 * InfoHashV2.Length && !IsHash(next);
        return longer.Length > begun.Length && (IsHash(longer) || (isMiddle && !IsHash(begun)));

        static bool IsHash(string text) => HashText.V1(text) is not null || HashText.V2(text) is not null;
    }

    private void Begin(string line)
    {
        if (_open.Length > 0)
        {
            _lines.Add(_lines.Count < MetadataLimits.MaxListEntries ? _open.ToString() : throw SourceText.TooManyEntries());
        }

        _open.Clear().Append(line);
        line = PastedText.WithoutInvisibles(line);
        int magnet = line.LastIndexOf("magnet:", StringComparison.OrdinalIgnoreCase);
        int start = magnet >= 0 ? magnet : line.LastIndexOf("http", StringComparison.OrdinalIgnoreCase);
        (_isMagnet, _isAddress, _widthBefore) = (magnet >= 0, magnet < 0 && start >= 0 && line.IndexOf(' ', start) < 0, 0);
        _inBrackets = start > 0 && line[start - 1] == '<' && line.IndexOf('>', start) < 0;
    }

    private bool Continues(string next)
    {
        if (!(_isMagnet || _isAddress) || next is "" or ['#', ..] || next.Contains("magnet:", StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        if (_inBrackets || next[0] == '&')
        {
            return true;
        }

        string tail = _open.ToString(Math.Max(0, _open.Length - TailLength), Math.Min(_open.Length, TailLength));
        bool isOneWord = !next.Any(char.IsWhiteSpace);
        if (_isAddress)
        {
            bool isWhole = tail.EndsWith(".torrent", StringComparison.OrdinalIgnoreCase);
            return !isList && !isWhole && WasFull && isOneWord && !NewLink().IsMatch(next) && !Word().IsMatch(next);
        }

        if (LastHash().Match(tail) is { Success: true } hash)
        {
            return ContinuesHash(hash.Groups[1].Value, next);
        }

        return NewLink().IsMatch(next) ? AwaitsUrl().IsMatch(tail)
            : !TorrentFile().IsMatch(next) && HashText.Bare(next) is null
                && (Parameter().IsMatch(next) || (isOneWord && (WasFull || tail[^1] is '&' or '=' or '?' or '%')));
    }

    [GeneratedRegex(@"=\r?\n")]
    private static partial Regex SoftBreak();

    [GeneratedRegex("urn:bt[im]h:([0-9a-zA-Z]*)$")]
    private static partial Regex LastHash();

    [GeneratedRegex(@"^\S*%[0-9A-F]{2}|^(tr|dn|xl|xt|ws)=|&(amp;)?(tr|dn|xl|xt|ws|xs|as|so|x\.pe)=")]
    private static partial Regex Parameter();

    [GeneratedRegex(@"^[""'<]?(https?://|file://|magnet%3[Aa])|^--")]
    private static partial Regex NewLink();

    [GeneratedRegex("(tr|ws|xs|as)=$")]
    private static partial Regex AwaitsUrl();

    [GeneratedRegex(@"^[^&=]*\.torrent[""']?$")]
    private static partial Regex TorrentFile();

    // "Thanks," under a link.
    [GeneratedRegex(@"^\p{Lu}\p{Ll}+[,.!]?$")]
    private static partial Regex Word();
}
