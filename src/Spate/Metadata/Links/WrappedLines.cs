using System.Text;
using System.Text.RegularExpressions;

namespace Spate.Metadata.Links;

/// <summary>Splits text into lines, and puts together again the magnet links that mail or a terminal has wrapped.</summary>
internal static partial class WrappedLines
{
    private const int NarrowestWrap = 64;
    private const int WidestWrap = 80;

    // Enough of a link's end to hold its last hash.
    private const int TailLength = 100;

    /// <summary>The lines that are neither blank nor <c>#</c> comments, trimmed.</summary>
    public static List<string> Join(string text)
    {
        if (text.Contains("xt=3Durn", StringComparison.OrdinalIgnoreCase))
        {
            text = SoftBreak().Replace(text, "").Replace("=3D", "=", StringComparison.Ordinal); // the source of a mail: quoted-printable
        }

        List<string> lines = [];
        var open = new StringBuilder();
        (bool isMagnet, bool inBrackets, int width, int widthBefore) = (false, false, 0, 0);
        foreach (ReadOnlySpan<char> raw in text.AsSpan().EnumerateLines())
        {
            string line = raw.Trim().ToString();
            string piece = PastedText.WithoutInvisibles(line).TrimStart('>', ' ', '\t');
            bool wasFull = width is >= NarrowestWrap and <= WidestWrap || width == widthBefore;
            if (isMagnet && Continues(open.ToString(Math.Max(0, open.Length - TailLength), Math.Min(open.Length, TailLength)), piece, wasFull, inBrackets))
            {
                open.Append(piece);
                inBrackets &= !piece.Contains('>', StringComparison.Ordinal);
                (widthBefore, width) = (width, raw.Length);
                continue;
            }

            Close();
            open.Append(line.StartsWith('#') ? "" : line);
            int start = open.Length == 0 ? -1 : piece.LastIndexOf("magnet:", StringComparison.OrdinalIgnoreCase);
            isMagnet = start >= 0;
            inBrackets = start > 0 && piece[start - 1] == '<' && piece.IndexOf('>', start) < 0;
            (widthBefore, width) = (0, raw.Length);
        }

        Close();
        return lines;

        void Close()
        {
            if (open.Length > 0)
            {
                lines.Add(open.ToString());
                open.Clear();
            }
        }
    }

    private static bool Continues(string tail, string next, bool wasFull, bool inBrackets)
    {
        if (next.Length == 0 || next[0] == '#' || next.Contains("magnet:", StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        if (inBrackets || next[0] == '&')
        {
            return true;
        }

        if (LastHash().Match(tail) is { Success: true } hash)
        {
            // Only the rest of the hash may follow, and nothing follows a whole one.
            string begun = hash.Groups[1].Value;
            string whole = begun + string.Concat(next.TakeWhile(char.IsAsciiLetterOrDigit));
            bool isWhole = HashText.V1(whole) is not null || HashText.V2(whole) is not null;
            return isWhole || (HashText.V1(begun) is null && HashText.V2(begun) is null && whole.Length == begun.Length + next.Length
                && whole.Length < 2 * InfoHashV2.Length && HashText.Bare(next) is null);
        }

        bool isOneWord = !next.Any(char.IsWhiteSpace);
        bool standsAlone = StandsAlone().IsMatch(next) || HashText.Bare(next) is not null;
        return tail[^1] is '&' or '=' or '?' or '%' ? isOneWord || Parameter().IsMatch(next)
            : !standsAlone && (Parameter().IsMatch(next) || (isOneWord && wasFull));
    }

    [GeneratedRegex(@"=\r?\n")]
    private static partial Regex SoftBreak();

    [GeneratedRegex("urn:bt[im]h:([0-9a-zA-Z]*)$")]
    private static partial Regex LastHash();

    [GeneratedRegex(@"^\S*%[0-9A-F]{2}|^(tr|dn|xl|xt|ws)=|&(amp;)?(tr|dn|xl|xt|ws|xs|as|so|x\.pe)=")]
    private static partial Regex Parameter();

    [GeneratedRegex(@"^[""'<]?(https?://|file://|magnet%3[Aa])|\.torrent[""']?$|^--")]
    private static partial Regex StandsAlone();
}
