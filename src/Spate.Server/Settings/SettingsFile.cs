using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Spate.Server.Disk;

namespace Spate.Server.Settings;

/// <summary>The <c>settings.json</c> of a data folder: one object of names and values.</summary>
public static partial class SettingsFile
{
    private const string VersionKey = "version";
    private const string Version = "1";

    /// <summary>Its values as text, a list joined by commas; none if there is no file.</summary>
    /// <exception cref="FormatException">The file is not such an object.</exception>
    public static IReadOnlyDictionary<string, string> Read(string dataDirectory)
    {
        string path = PathIn(dataDirectory);
        var values = new Dictionary<string, string>();
        if (!File.Exists(path) || Decode(File.ReadAllBytes(path), path).Trim() is not { Length: > 0 } json)
        {
            return values;
        }

        try
        {
            var lenient = new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
            foreach (JsonProperty property in JsonElement.Parse(WindowsPath().Replace(json, Escaped), lenient).EnumerateObject())
            {
                values[property.Name] = TextOf(property.Value);
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            string place = error is JsonException { LineNumber: { } line } ? $" (line {line + 1})" : "";
            throw new FormatException($"{path} is not a JSON object{place}.", error);
        }

        return !values.Remove(VersionKey, out string? version) || version == Version
            ? values
            : throw new FormatException($"{path} is of version {version}, which this Spate does not read.");
    }

    internal static string PathIn(string dataDirectory) => Path.Combine(dataDirectory, "settings.json");

    internal static Task WriteAsync(
        string dataDirectory, IReadOnlyDictionary<string, string> values, CancellationToken cancellationToken) =>
        DurableFile.WriteAsync(PathIn(dataDirectory), async file =>
        {
            await using var json = new Utf8JsonWriter(file, new JsonWriterOptions { Indented = true });
            json.WriteStartObject();
            json.WritePropertyName(VersionKey);
            json.WriteRawValue(Version);
            foreach ((string name, string value) in values)
            {
                json.WriteString(name, value);
            }

            json.WriteEndObject();
            await json.FlushAsync(cancellationToken);
        });

    /// <summary>Notepad and PowerShell write UTF-8 or UTF-16, with or without a mark.</summary>
    private static string Decode(byte[] bytes, string path)
    {
        using var reader = new StreamReader(new MemoryStream(bytes), TextEncodings.Utf16In(bytes) ?? Encoding.UTF8);
        string text = reader.ReadToEnd();
        return text.Contains('\uFFFD', StringComparison.Ordinal)
            ? throw new FormatException($"{path} is not UTF-8. Save it as that.")
            : text;
    }

    private static string Escaped(Match path) => path.Value.Replace(@"\", @"\\", StringComparison.Ordinal);

    /// <summary>A path pasted with single backslashes, which JSON would refuse, or read as line breaks and tabs.</summary>
    [GeneratedRegex("""(?<=")[A-Za-z]:\\(?!\\)[^"\r\n]*(?=")""")]
    private static partial Regex WindowsPath();

    private static string TextOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Array => string.Join(',', value.EnumerateArray().Select(TextOf)),
        JsonValueKind.String => value.GetString()!,
        JsonValueKind.Null => "",
        _ => value.GetRawText(),
    };
}
