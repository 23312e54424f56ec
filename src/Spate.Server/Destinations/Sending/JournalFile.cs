using System.Text.Json;
using System.Text.Json.Serialization;
using Spate.Shared;

namespace Spate.Server.Destinations.Sending;

/// <summary>A journal where there is no database: a line of JSON for each change. One process at a time has it.</summary>
internal sealed class JournalFile(string path) : IDisposable
{
    private const int Version = 1;
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter() },
        RespectRequiredConstructorParameters = true,
    };

    private readonly FileStream _file = new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);

    public IEnumerable<Receipt> Read()
    {
        Dictionary<(ReceiptKind, string, int), Receipt?> latest = [];
        using var lines = new StreamReader(_file, leaveOpen: true);
        while (lines.ReadLine() is { } line)
        {
            Change? change = Parse(line);
            if (change?.Version > Version)
            {
                throw new IOException($"{path} was written by a newer Spate.");
            }

            foreach (Receipt receipt in change?.Receipts ?? [])
            {
                latest[(receipt.Kind, receipt.Path, receipt.Number)] = change!.AreGone ? null : receipt;
            }
        }

        return latest.Values.OfType<Receipt>();
    }

    public Task AppendAsync(IReadOnlyList<Receipt> receipts, bool areGone)
    {
        lock (_file)
        {
            // The break comes first, so that it also ends a line that a crash cut short.
            _file.Write([(byte)'\n', .. JsonSerializer.SerializeToUtf8Bytes(new Change(Version, areGone, receipts), Json)]);
            _file.Flush();
            DiskSync.SyncFile(_file.SafeFileHandle);
        }

        return Task.CompletedTask;
    }

    public void Dispose() => _file.Dispose();

    private static Change? Parse(string line)
    {
        try
        {
            return line is "" ? null : JsonSerializer.Deserialize<Change>(line, Json);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private sealed record Change(int Version, bool AreGone, IReadOnlyList<Receipt> Receipts);
}
