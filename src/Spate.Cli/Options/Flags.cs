using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Net;
using Spate.Metadata;

namespace Spate.Cli;

/// <summary>Options whose wrong values are refused, by name, before anything starts.</summary>
internal static class Flags
{
    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    public static Option<string> Choice(string name, string description, params string[] choices) =>
        new Option<string>(name) { Description = description, HelpName = string.Join('|', choices) }.AcceptOnlyFromAmong(choices);

    public static Option<int> Port(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result => Read(result, result.Tokens[0], "a port from 0 to 65535", text =>
            ushort.TryParse(text, out ushort port) ? (int?)port : null) ?? 0,
    };

    public static Option<string> Text(string name, string helpName, string description, params string[] aliases) =>
        new(name, aliases) { Description = description, HelpName = helpName };

    public static Option<int?> Count(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result => Read(result, result.Tokens[0], "a whole number from 1", text =>
            int.TryParse(text, out int count) && count > 0 ? (int?)count : null),
    };

    public static Option<double?> Ratio(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "RATIO",
        CustomParser = result => Read(result, result.Tokens[0], "a number such as 1.5", text =>
            double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double ratio) && double.IsFinite(ratio)
                ? (double?)ratio
                : null),
    };

    public static Option<EndPoint[]> Addresses(string name, string description) =>
        Many(name, "HOST:PORT", description, "HOST:PORT", text => PeerAddress.TryParse(text, out EndPoint? address) ? address : null);

    public static Option<Uri[]> Urls(string name, string description, params string[] schemes) =>
        Many(name, "URL", description, $"a URL that starts with {string.Join(", ", schemes.Select(scheme => scheme + "://"))}", text =>
            Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? url) && schemes.Contains(url.Scheme) && url.Host != "" ? url : null);

    public static void RequireAtMostOne(ParseResult arguments, params Option[] rivals)
    {
        if (rivals.Where(option => arguments.GetResult(option) is { Implicit: false }).ToArray() is [var first, var second, ..])
        {
            throw CommandException.BadInput($"{first.Name} and {second.Name} cannot be used together.");
        }
    }

    private static Option<T[]> Many<T>(string name, string helpName, string description, string expected, Func<string, T?> parse)
        where T : class => new(name)
        {
            Description = $"{description}; repeatable",
            HelpName = helpName,
            CustomParser = result => [.. result.Tokens.Select(token => Read(result, token, expected, parse)!)],
        };

    private static T Read<T>(ArgumentResult result, Token token, string expected, Func<string, T> parse)
    {
        T value = parse(token.Value);
        if (value is null)
        {
            result.AddError($"{((OptionResult)result.Parent!).Option.Name} takes {expected}, not '{token.Value}'.");
        }

        return value;
    }
}
