using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Spate.Bencode;

namespace Spate.Cli.Converting;

/// <summary>The reverse of <see cref="Outline"/>. JSON without its marks, as people write it, gives canonical bencode.</summary>
internal sealed partial class JsonToBencode
{
    private static readonly JsonDocumentOptions Forgiving = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = ConversionLimits.MaxDepth + 2,
    };

    // Bytes go straight to the buffer, because keys may be out of order or padded, and a BencodeWriter makes neither.
    private readonly ArrayBufferWriter<byte> _output = new();
    private readonly List<string> _path = [];

    [GeneratedRegex(@"\A\$[0-9]+:")]
    private static partial Regex Repetition { get; }

    public static ReadOnlyMemory<byte> Convert(ReadOnlyMemory<byte> json)
    {
        var converter = new JsonToBencode();
        try
        {
            using var document = JsonDocument.Parse(json, Forgiving);
            converter.WriteRoot(document.RootElement);
            return converter._output.WrittenMemory;
        }
        catch (JsonException error)
        {
            string reason = error.Message.Split(" LineNumber:")[0];
            throw CommandException.BadInput(
                $"The input is not JSON (line {error.LineNumber + 1}): {reason[..Math.Min(reason.Length, 200)]}");
        }
        catch (InvalidOperationException)
        {
            throw converter.Error("A string holds half of a surrogate pair");
        }
    }

    private static byte[] Encode(ReadOnlySpan<byte> bytes) =>
        [.. Encoding.ASCII.GetBytes(bytes.Length.ToString(CultureInfo.InvariantCulture)), (byte)':', .. bytes];

    private void WriteRoot(JsonElement root)
    {
        if (root.ValueKind != JsonValueKind.Object || !root.TryGetProperty(Spelling.Trailing, out JsonElement trailing))
        {
            Write(root);
            return;
        }

        if (root.GetPropertyCount() == 2 && root.TryGetProperty(Spelling.Value, out JsonElement value))
        {
            Write(value);
        }
        else
        {
            WriteObject([.. root.EnumerateObject().Where(property => !property.NameEquals(Spelling.Trailing))]);
        }

        _output.Write(FromHex(trailing));
    }

    private void Write(JsonElement value)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                WriteObject([.. value.EnumerateObject()]);
                break;
            case JsonValueKind.Array:
                _output.Write("l"u8);
                foreach ((int index, JsonElement item) in value.EnumerateArray().Index())
                {
                    WriteChild(ValuePath.Step(index), item);
                }

                _output.Write("e"u8);
                break;
            case JsonValueKind.String:
                _output.Write(Encode(Encoding.UTF8.GetBytes(value.GetString()!)));
                break;
            case JsonValueKind.Number when value.GetRawText() is var digits && !digits.AsSpan().ContainsAny(".eE"):
                _output.Write(Encoding.ASCII.GetBytes(digits == "-0" ? "i0e" : $"i{digits}e"));
                break;
            case JsonValueKind.Number:
                throw Error("Bencode has only whole numbers, without a point or an exponent");
            case JsonValueKind.Null:
                throw Error("Bencode has no null; leave the value out");
            default:
                throw Error("Bencode has no true or false; use 1 or 0");
        }
    }

    private void WriteChild(string step, JsonElement child)
    {
        _path.Add(step);
        Write(child);
        _path.RemoveAt(_path.Count - 1);
    }

    private void WriteObject(List<JsonProperty> properties)
    {
        if (properties is [{ Name: Spelling.Hex or Spelling.Raw } only])
        {
            _output.Write(only.NameEquals(Spelling.Hex) ? Encode(FromHex(only.Value)) : OneToken(FromHex(only.Value), isKey: false));
            return;
        }

        bool keepOrder = properties.Exists(property => property is { Name: Spelling.Unsorted, Value.ValueKind: JsonValueKind.True });
        properties.RemoveAll(property => property.NameEquals(Spelling.Unsorted));
        List<Entry> entries = properties.ConvertAll(property => new Entry(KeyOf(property.Name), property));
        if (!keepOrder)
        {
            entries.Sort();
            if (entries.Skip(1).Where((entry, i) => entry.CompareTo(entries[i]) == 0).FirstOrDefault() is { } repeated)
            {
                throw Error($"The key {Spelling.Quote(repeated.Property.Name)} is repeated");
            }
        }

        _output.Write("d"u8);
        foreach (Entry entry in entries)
        {
            _output.Write(entry.EncodedKey);
            WriteChild(ValuePath.Step(entry.Property.Name), entry.Property.Value);
        }

        _output.Write("e"u8);
    }

    private byte[] KeyOf(string name)
    {
        name = Repetition.Replace(name, "");
        return name.Split(':', 2) switch
        {
            [Spelling.Hex, string hex] => Encode(FromHex(hex)),
            [Spelling.Raw, string hex] => OneToken(FromHex(hex), isKey: true),
            _ => Encode(Encoding.UTF8.GetBytes(name.StartsWith("$$", StringComparison.Ordinal) ? name[1..] : name)),
        };
    }

    private byte[] OneToken(byte[] encoded, bool isKey)
    {
        using var document = new BencodeDocument();
        bool isValid = document.TryLoad(encoded) && document.BytesConsumed == encoded.Length
            && (!isKey || document.RootElement.ValueKind == BencodeValueKind.String);
        return isValid ? encoded : throw Error($"{Spelling.Raw} must hold exactly one bencode {(isKey ? "string" : "value")}");
    }

    private byte[] FromHex(JsonElement hex) =>
        hex.ValueKind == JsonValueKind.String ? FromHex(hex.GetString()!) : throw Error("Expected a string of hex digits");

    private byte[] FromHex(string hex) => hex.Length % 2 == 0 && hex.All(char.IsAsciiHexDigit)
        ? System.Convert.FromHexString(hex)
        : throw Error("Expected pairs of hex digits");

    private CommandException Error(string reason) => CommandException.BadInput($"{reason} (at ${string.Concat(_path)}).");

    private sealed record Entry(byte[] EncodedKey, JsonProperty Property) : IComparable<Entry>
    {
        private ReadOnlySpan<byte> Key => EncodedKey.AsSpan(EncodedKey.IndexOf((byte)':') + 1);

        public int CompareTo(Entry? other) => Key.SequenceCompareTo(other!.Key);
    }
}
