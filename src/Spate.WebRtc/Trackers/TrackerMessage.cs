using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Spate.Metadata;

namespace Spate.WebRtc.Trackers;

/// <summary>Any message of the WebSocket tracker protocol. Which it is shows by the fields that it has.</summary>
internal sealed record TrackerMessage
{
    public const string Announce = "announce";
    public const string Scrape = "scrape";

    public string? Action { get; init; }

    /// <summary>One hash; in a scrape, any number.</summary>
    [JsonPropertyName("info_hash")]
    [JsonConverter(typeof(OneOrManyConverter))]
    public string[]? Hashes { get; init; }

    public string? PeerId { get; init; }

    public string? Event { get; init; }

    public double? Uploaded { get; init; }

    public double? Downloaded { get; init; }

    public double? Left { get; init; }

    [JsonPropertyName("numwant")]
    public double? PeersWanted { get; init; }

    public IReadOnlyList<TrackerOffer?>? Offers { get; init; }

    public string? ToPeerId { get; init; }

    public string? OfferId { get; init; }

    public SignalledDescription? Offer { get; init; }

    public SignalledDescription? Answer { get; init; }

    public double? Interval { get; init; }

    public int? Complete { get; init; }

    public int? Incomplete { get; init; }

    public Dictionary<string, SwarmCounts?>? Files { get; init; }

    [JsonPropertyName("failure reason")]
    public string? Failure { get; init; }

    [JsonPropertyName("warning message")]
    public string? Warning { get; init; }

    /// <summary>The one swarm that the message is about.</summary>
    [JsonIgnore]
    public InfoHash? Swarm => Hashes is [var only] ? HashOf(only) : null;

    /// <summary>Hashes and ids are 20 bytes, written with one character for each.</summary>
    public static bool IsId([NotNullWhen(true)] string? text) =>
        text is { Length: InfoHash.Length } && !text.AsSpan().ContainsAnyExceptInRange('\0', '\xFF');

    public static InfoHash? HashOf(string? text) => IsId(text) ? new InfoHash(Encoding.Latin1.GetBytes(text)) : null;

    public static string TextOf(InfoHash hash) => Encoding.Latin1.GetString(hash.Span);

    public static TrackerMessage About(InfoHash swarm) => new() { Action = Announce, Hashes = [TextOf(swarm)] };

    /// <summary>Null if the bytes are no such message.</summary>
    public static TrackerMessage? Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            return JsonSerializer.Deserialize(json, TrackerJson.Default.TrackerMessage);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public byte[] ToBytes() => JsonSerializer.SerializeToUtf8Bytes(this, TrackerJson.Default.TrackerMessage);
}

internal sealed record SignalledDescription(string? Type, string? Sdp);

internal sealed record TrackerOffer(string? OfferId, SignalledDescription? Offer);

internal sealed record SwarmCounts(int Complete, int Incomplete, int Downloaded);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    MaxDepth = WebRtcLimits.TrackerMessageDepth)]
[JsonSerializable(typeof(TrackerMessage))]
[JsonSerializable(typeof(string[]))]
internal sealed partial class TrackerJson : JsonSerializerContext;

internal sealed class OneOrManyConverter : JsonConverter<string[]>
{
    public override string[]? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.String
            ? [reader.GetString()!]
            : JsonSerializer.Deserialize(ref reader, TrackerJson.Default.StringArray);

    public override void Write(Utf8JsonWriter writer, string[] value, JsonSerializerOptions options)
    {
        if (value is [var only])
        {
            writer.WriteStringValue(only);
        }
        else
        {
            JsonSerializer.Serialize(writer, value, TrackerJson.Default.StringArray);
        }
    }
}
