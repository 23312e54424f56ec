using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Spate.Cli.Streaming;

namespace Spate.Cli.Discovery;

internal static class JsonLine
{
    /// <summary>Prints a value on one line of standard output, in UTF-8. Returns whether anyone still reads it.</summary>
    public static bool Print(JsonNode value)
    {
        using var line = new MemoryStream();
        using (var json = new Utf8JsonWriter(line, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            value.WriteTo(json);
        }

        line.Write("\n"u8);
        return StandardOutput.TryWrite(line.ToArray());
    }

    public static JsonArray ArrayOf<T>(IEnumerable<T> items, Func<T, JsonNode> toJson) => [.. items.Select(toJson)];
}
