using System.IO.Enumeration;
using System.Text.RegularExpressions;
using Spate.Server.Automation.Syndication;

namespace Spate.Server.Automation.Feeds;

/// <summary>A pattern is words that must all occur, with <c>*</c> and <c>?</c> as wildcards, or a <c>/regular expression/</c>.</summary>
internal sealed class FeedFilter(FeedOptions options)
{
    private readonly Func<string, bool>[] _include = Compile(options.Include);
    private readonly Func<string, bool>[] _exclude = Compile(options.Exclude);

    public bool Passes(FeedItem item) => Fits(item.Size)
        && (_include.Length == 0 || _include.Any(matches => matches(item.Title)))
        && !_exclude.Any(matches => matches(item.Title));

    /// <summary>An unknown size fits.</summary>
    public bool Fits(long? size) => !(size < options.MinSize || size > options.MaxSize);

    private static Func<string, bool>[] Compile(string[] patterns) => patterns.Length <= AutomationLimits.Patterns
        ? [.. patterns.Select(Compile)]
        : throw RefusedException.Invalid($"A filter has at most {AutomationLimits.Patterns} patterns.");

    private static Func<string, bool> Compile(string pattern)
    {
        if (pattern.Length > AutomationLimits.PatternLength)
        {
            throw RefusedException.Invalid($"A pattern has at most {AutomationLimits.PatternLength} characters.");
        }

        if (pattern is ['/', _, .., '/'] or ['/', _, .., '/', 'i'])
        {
            return Expression(pattern[1..pattern.LastIndexOf('/')]);
        }

        string[] words = [.. pattern.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => $"*{word.Replace(@"\", @"\\")}*")];
        return title => words.All(word => FileSystemName.MatchesSimpleExpression(word, title));
    }

    private static Func<string, bool> Expression(string text)
    {
        // This engine takes time in proportion to the title's length, whatever the expression.
        const RegexOptions Options = RegexOptions.NonBacktracking | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;
        Regex expression;
        try
        {
            expression = new Regex(text, Options, AutomationLimits.MatchTimeout);
        }
        catch (RegexParseException error)
        {
            throw RefusedException.Invalid(error.Message);
        }
        catch (NotSupportedException)
        {
            throw RefusedException.Invalid(
                $"/{text}/ is too large, or uses a lookaround or a backreference. To rule titles out, exclude them.");
        }

        return title =>
        {
            try
            {
                return expression.IsMatch(title);
            }
            catch (RegexMatchTimeoutException)
            {
                throw RefusedException.Invalid($"/{text}/ takes too long.");
            }
        };
    }
}
