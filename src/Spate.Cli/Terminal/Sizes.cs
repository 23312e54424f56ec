using System.CommandLine;
using Spate.Shared;

namespace Spate.Cli.Terminal;

/// <summary>Sizes as people write and read them.</summary>
internal static class Sizes
{
    public static string Format(double bytes) => ByteSize.Format(bytes);

    public static bool TryParse(string text, out long bytes) => ByteSize.TryParse(text, out bytes);

    public static Option<long?> Option(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "SIZE",
        CustomParser = result =>
        {
            if (!TryParse(result.Tokens[0].Value, out long bytes))
            {
                result.AddError($"{name} takes a size such as 16384, 1MiB or 5MB, not '{result.Tokens[0].Value}'.");
            }

            return bytes;
        },
    };
}
