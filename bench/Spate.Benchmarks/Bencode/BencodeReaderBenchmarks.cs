using System.Buffers;
using System.Text.Json;
using BenchmarkDotNet.Attributes;
using Spate.Bencode;

namespace Spate.Benchmarks.Bencode;

/// <summary>Visits every token of the same data as bencode and as compact JSON, parsing integers and measuring strings.</summary>
public class BencodeReaderBenchmarks
{
    private byte[] _bencode = [];
    private byte[] _json = [];

    [Params("DhtQuery", "FileList", "Integers")]
    public string Data { get; set; } = "";

    [GlobalSetup]
    public void Setup()
    {
        _json = JsonSerializer.SerializeToUtf8Bytes(Sample(Data));
        var output = new ArrayBufferWriter<byte>();
        var writer = new BencodeWriter(output);
        Transcode(JsonElement.Parse(_json), ref writer);
        _bencode = output.WrittenSpan.ToArray();
        if (Json() != Lenient())
        {
            throw new InvalidOperationException("The two readers did not see the same data.");
        }
    }

    [Benchmark(Baseline = true)]
    public long Json()
    {
        long sum = 0;
        var reader = new Utf8JsonReader(_json);
        while (reader.Read())
        {
            sum += reader.TokenType switch
            {
                JsonTokenType.Number => reader.GetInt64(),
                JsonTokenType.String or JsonTokenType.PropertyName => reader.ValueSpan.Length,
                _ => 1,
            };
        }

        return sum;
    }

    [Benchmark]
    public long Lenient() => Visit(default);

    [Benchmark]
    public long Strict() => Visit(new BencodeReaderOptions { Strict = true });

    // Hashes are text here, so that JSON is not charged for encoding binary data.
    private static object Sample(string name) => name switch
    {
        "DhtQuery" => new { a = new { id = new string('a', 20), info_hash = new string('b', 20) }, q = "get_peers", t = "aa", y = "q" },
        "FileList" => new
        {
            announce = "udp://tracker.example:6969/announce",
            info = new
            {
                files = Enumerable.Range(0, 1000)
                    .Select(i => new { length = i * 104_729L, path = new[] { $"disc {i / 20}", $"track {i}.flac" } }),
                name = "Field recordings",
            },
        },
        _ => Enumerable.Range(0, 5000).Select(i => (long)i * i * 31),
    };

    private static void Transcode(JsonElement element, ref BencodeWriter writer)
    {
        switch (element.ValueKind)
        {
            case JsonValueKind.Object:
                writer.WriteStartDictionary();
                foreach (JsonProperty property in element.EnumerateObject())
                {
                    writer.WriteKey(property.Name);
                    Transcode(property.Value, ref writer);
                }

                writer.WriteEndDictionary();
                break;
            case JsonValueKind.Array:
                writer.WriteStartList();
                foreach (JsonElement item in element.EnumerateArray())
                {
                    Transcode(item, ref writer);
                }

                writer.WriteEndList();
                break;
            case JsonValueKind.Number:
                writer.WriteInteger(element.GetInt64());
                break;
            default:
                writer.WriteString(element.GetString()!);
                break;
        }
    }

    private long Visit(BencodeReaderOptions options)
    {
        long sum = 0;
        var reader = new BencodeReader(_bencode, options);
        while (reader.Read())
        {
            sum += reader.TokenType switch
            {
                BencodeTokenType.Integer => reader.GetInt64(),
                BencodeTokenType.String or BencodeTokenType.Key => reader.ValueSpan.Length,
                _ => 1,
            };
        }

        return sum;
    }
}
