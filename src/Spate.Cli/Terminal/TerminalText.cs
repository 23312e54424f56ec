namespace Spate.Cli.Terminal;

internal static class TerminalText
{
    /// <summary>One line in which nothing moves the cursor, changes colours or turns the text around.</summary>
    public static string Safe(string text) => text.AsSpan().ContainsAnyExceptInRange(' ', '~')
        ? string.Create(text.Length, text, static (safe, given) =>
        {
            for (int i = 0; i < safe.Length; i++)
            {
                safe[i] = Safe(given[i]);
            }
        })
        : text;

    private static char Safe(char character) => character switch
    {
        '\n' or '\r' or '\t' => ' ',
        (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069') => '\ufffd',
        _ => char.IsControl(character) ? '\ufffd' : character,
    };
}
