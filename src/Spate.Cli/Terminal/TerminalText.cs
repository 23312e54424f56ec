using System.Text;

namespace Spate.Cli.Terminal;

internal static class TerminalText
{
    /// <summary>One line in which nothing moves the cursor, changes colours or turns the text around.</summary>
    public static string Safe(string text)
    {
        var safe = new StringBuilder(text.Length);
        foreach (char character in text)
        {
            safe.Append(character switch
            {
                '\n' or '\r' or '\t' => ' ',
                (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069') => '\ufffd',
                _ => char.IsControl(character) ? '\ufffd' : character,
            });
        }

        return safe.ToString();
    }
}
