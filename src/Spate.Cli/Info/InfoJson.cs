using System.Text.Encodings.Web;
using System.Text.Json;
using Spate.Metadata;

namespace Spate.Cli.Info;

/// <summary>Written by hand, because a serializer would take longer to start than the whole command takes to run.</summary>
internal static class InfoJson
{
    private const int FlushAt = 1 << 16;

    public static void Write(TorrentFacts facts, Stream output)
    {
        using var json = new Utf8JsonWriter(output, new() { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        json.WriteStartObject();
        json.WriteString("name", facts.Link.Name);
        json.WriteString("version", facts.Version);
        json.WriteString("infoHash", facts.Link.Hashes.V1?.ToString());
        json.WriteString("infoHashV2", facts.Link.Hashes.V2?.ToString());
        WriteNumber(json, "length", facts.Link.Length);
        WriteNumber(json, "pieceLength", facts.Torrent?.PieceLength);
        WriteNumber(json, "pieceCount", facts.Torrent?.PieceCount);
        if (facts.Torrent is null)
        {
            json.WriteNull("private");
        }
        else
        {
            json.WriteBoolean("private", facts.Torrent.IsPrivate);
        }

        WriteUrls(json, "trackers", facts.Link.Trackers);
        WriteUrls(json, "webSeeds", facts.WebSeeds);
        WriteFiles(json, facts.Torrent);
        json.WriteString("magnet", facts.Link.ToString());
        json.WriteEndObject();
        json.Flush();
        output.Write("\n"u8);
    }

    private static void WriteNumber(Utf8JsonWriter json, string name, long? value)
    {
        if (value is null)
        {
            json.WriteNull(name);
        }
        else
        {
            json.WriteNumber(name, value.Value);
        }
    }

    private static void WriteUrls(Utf8JsonWriter json, string name, IReadOnlyList<Uri> urls)
    {
        json.WriteStartArray(name);
        foreach (Uri url in urls)
        {
            json.WriteStringValue(url.OriginalString);
        }

        json.WriteEndArray();
    }

    private static void WriteFiles(Utf8JsonWriter json, Metainfo? torrent)
    {
        if (torrent is null)
        {
            json.WriteNull("files");
            return;
        }

        json.WriteStartArray("files");
        foreach (MetainfoFile file in torrent.Files)
        {
            json.WriteStartObject();
            json.WriteString("path"u8, file.Path);
            json.WriteNumber("length"u8, file.Length);
            json.WriteEndObject();
            if (json.BytesPending > FlushAt)
            {
                json.Flush();
            }
        }

        json.WriteEndArray();
    }
}
