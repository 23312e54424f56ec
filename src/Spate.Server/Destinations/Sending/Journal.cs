using System.Collections.Concurrent;
using System.Text.Json.Serialization;

namespace Spate.Server.Destinations.Sending;

internal enum ReceiptKind
{
    /// <summary>A file that is confirmed.</summary>
    File,

    /// <summary>A folder with an id of its own.</summary>
    Folder,

    /// <summary>A file that is begun and not confirmed.</summary>
    Draft,

    /// <summary>A part of a draft.</summary>
    Part,
}

/// <summary>Something that was made at a destination.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Path">The parcel or folder that it stands for.</param>
/// <param name="Id">What the destination calls it.</param>
internal sealed record Receipt(ReceiptKind Kind, string Path, string Id)
{
    /// <summary>The copy that it belongs to, in the server's database.</summary>
    [JsonIgnore]
    public Guid CopyId { get; init; }

    /// <summary>Tells apart the parts of a draft, and the files that have had one path.</summary>
    public int Number { get; init; }

    public long Length { get; init; }

    /// <summary>Null for a hard link, which is the file itself.</summary>
    public string? Md5 { get; init; }

    /// <summary>What else the destination gave: a share code, an ETag, a file's date or the id of a multipart upload.</summary>
    public string? Tag { get; init; }
}

/// <summary>The receipts of one delivery. A change is durable before its call returns, and cannot be cancelled.</summary>
internal sealed class Journal
{
    private readonly ConcurrentDictionary<(ReceiptKind, string), ConcurrentDictionary<int, Receipt>> _receipts = new();
    private readonly Save _save;

    public Journal(IEnumerable<Receipt> receipts, Save save)
    {
        _save = save;
        foreach (Receipt receipt in receipts)
        {
            Shelf(receipt)[receipt.Number] = receipt;
        }
    }

    public delegate Task Save(IReadOnlyList<Receipt> receipts, bool areGone);

    public IEnumerable<Receipt> All() => _receipts.Values.SelectMany(shelf => shelf.Values);

    public Receipt[] Of(ReceiptKind kind, string path) => [.. _receipts.GetValueOrDefault((kind, path))?.Values ?? []];

    public Receipt? Find(ReceiptKind kind, string path, int number = 0) =>
        _receipts.GetValueOrDefault((kind, path))?.GetValueOrDefault(number);

    public async Task<Receipt> PutAsync(Receipt receipt)
    {
        await _save([receipt], areGone: false);
        return Shelf(receipt)[receipt.Number] = receipt;
    }

    public async Task DropAsync(params Receipt[] receipts)
    {
        if (receipts.Length > 0)
        {
            await _save(receipts, areGone: true);
            Array.ForEach(receipts, receipt => Shelf(receipt).TryRemove(receipt.Number, out _));
        }
    }

    public Task DropDraftAsync(string path) => DropAsync([.. Of(ReceiptKind.Part, path), .. Of(ReceiptKind.Draft, path)]);

    private ConcurrentDictionary<int, Receipt> Shelf(Receipt receipt) => _receipts.GetOrAdd((receipt.Kind, receipt.Path), _ => new(1, 1));
}
