using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Spate.Cli.Discovery;

internal static class JsonLine
{
    /// <summary>Prints a value on one line of standard output, in UTF-8.</summary>
    public static void Print(JsonNode value)
    {
        using var line = new MemoryStream();
        using (var json = new Utf8JsonWriter(line, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            value.WriteTo(json);
        }

        line.Write("\n"u8);
        using Stream output = Console.OpenStandardOutput();
        line.WriteTo(output);
    }

    public static JsonArray ArrayOf<T>(IEnumerable<T> items, Func<T, JsonNode> toJson) => [.. items.Select(toJson)];
}
