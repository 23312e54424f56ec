using Spate.Server.Destinations.Sending;

namespace Spate.Server.Destinations.S3;

/// <summary>A file's key is the prefix and its path. A large file goes in parts, and each part is in the journal.</summary>
internal sealed class S3Destination(DestinationSettings settings, DestinationCredentials credentials, Line line) : IDestination
{
    private const int PartsAtOnce = 3;

    private readonly Bucket _bucket = new(settings, credentials, line);

    public int FilesAtOnce => 3;

    public async Task<string> TestAsync(CancellationToken cancellationToken)
    {
        string key = KeyOf($"spate-connection-test-{Guid.NewGuid():N}");
        using var nothing = new Md5();
        await _bucket.PutAsync(key, new MemoryStream(), nothing.Hex, null, cancellationToken);
        bool wasKept = await _bucket.FindAsync(key, cancellationToken) is not null;
        await _bucket.DeleteAsync(key, cancellationToken);

        // Without the right to list, asking for a key that is free is refused.
        await _bucket.FindAsync(key, cancellationToken);
        return wasKept
            ? $"The bucket {settings.Bucket} takes files."
            : throw new DestinationException("The endpoint did not keep a test file.");
    }

    public async Task<Receipt> SendAsync(Parcel parcel, Delivery delivery, Meter meter, CancellationToken cancellationToken)
    {
        foreach (string key in parcel.Names().Select(KeyOf))
        {
            using var parts = new PartReader(parcel);
            if (await _bucket.FindAsync(key, cancellationToken) is not { } stored)
            {
                await UploadAsync(key, parcel, parts, delivery, meter, cancellationToken);
                stored = await delivery.RetryAsync(token => FindWholeAsync(key, parcel, token), cancellationToken);

                // Where the ETag cannot show it, the service has checked each request against its Content-MD5.
                if (stored.HidesMd5 || await MatchesAsync(key, stored, parts, cancellationToken))
                {
                    return Confirmed(key, stored, parts);
                }

                await _bucket.DeleteAsync(key, cancellationToken);
                await delivery.Journal.DropDraftAsync(parcel.Path);
                throw DestinationException.Damaged(parcel.Path);
            }

            if (stored.Length == parcel.Length)
            {
                await parts.ReadAllAsync(cancellationToken);
                if (await MatchesAsync(key, stored, parts, cancellationToken))
                {
                    await DeleteAsync(delivery.Journal.Of(ReceiptKind.Draft, parcel.Path), cancellationToken);
                    return Confirmed(key, stored, parts);
                }
            }
        }

        throw parcel.NoFreeName();

        Receipt Confirmed(string key, StoredObject stored, PartReader parts) =>
            new(ReceiptKind.File, parcel.Path, key) { Length = stored.Length, Md5 = parts.Md5, Tag = stored.ETag };
    }

    public async Task<bool> HoldsAsync(Receipt file, CancellationToken cancellationToken) =>
        await _bucket.FindAsync(file.Id, cancellationToken) is { } stored && stored.Length == file.Length
        && (stored.ETag is "" ? file.Md5 == await _bucket.HashAsync(file.Id, file.Length, cancellationToken) : stored.ETag == file.Tag);

    public string? LinkTo(Receipt receipt) => _bucket.Presign(receipt.Id);

    /// <summary>An object that has been replaced since it was sent is someone else's, and stays.</summary>
    public Task DeleteAsync(IReadOnlyList<Receipt> receipts, CancellationToken cancellationToken) => Parallel.ForEachAsync(
        receipts.Where(receipt => receipt.Kind != ReceiptKind.Part),
        new ParallelOptions { MaxDegreeOfParallelism = FilesAtOnce * PartsAtOnce, CancellationToken = cancellationToken },
        async (receipt, stop) =>
        {
            if (receipt.Kind == ReceiptKind.Draft)
            {
                await _bucket.AbortAsync(receipt, stop);
            }
            else if (await HoldsAsync(receipt, stop))
            {
                await _bucket.DeleteAsync(receipt.Id, stop);
            }
        });

    public void Dispose() => _bucket.Dispose();

    private string KeyOf(string path) => settings.Folder is null ? path : $"{settings.Folder}/{path}";

    private async Task<bool> MatchesAsync(string key, StoredObject stored, PartReader parts, CancellationToken cancellationToken) =>
        parts.Explains(stored.ETag) || parts.Md5 == await _bucket.HashAsync(key, stored.Length, cancellationToken);

    /// <summary>Some services show an object a moment after they have taken it.</summary>
    private async Task<StoredObject> FindWholeAsync(string key, Parcel parcel, CancellationToken cancellationToken) =>
        await _bucket.FindAsync(key, cancellationToken) is { } stored && stored.Length == parcel.Length
            ? stored
            : throw new DestinationException($"The bucket does not show '{parcel.Path}' at its full size.") { IsTransient = true };

    private async Task UploadAsync(string key, Parcel parcel, PartReader parts, Delivery delivery, Meter meter, CancellationToken stop)
    {
        if (parcel.Length <= parts.PartLength)
        {
            await parts.ReadAllAsync(stop);
            await using Stream content = parcel.Open();
            await _bucket.PutAsync(key, content, parts.Md5, meter, stop);
            return;
        }

        Journal journal = delivery.Journal;
        Receipt draft = await DraftAsync(key, parcel, journal, stop);
        try
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = PartsAtOnce, CancellationToken = stop };
            await Parallel.ForEachAsync(parts.ReadAsync(stop), options, (part, token) => SendPartAsync(part, meter.Part(), token));
            if (await _bucket.FindAsync(key, stop) is not null)
            {
                throw new DestinationException($"Another file took the place of '{parcel.Path}'.") { IsTransient = true };
            }

            await _bucket.CompleteAsync(draft, journal.Of(ReceiptKind.Part, parcel.Path).OrderBy(part => part.Number), stop);
        }
        catch (S3Refusal refusal) when (refusal.Code is "NoSuchUpload" or "InvalidPart")
        {
            await _bucket.AbortAsync(draft, stop);
            await journal.DropDraftAsync(parcel.Path);
            throw new DestinationException($"The bucket has dropped the parts of '{parcel.Path}'.") { IsTransient = true };
        }

        async ValueTask SendPartAsync(Part part, Meter own, CancellationToken cancellationToken)
        {
            if (journal.Find(ReceiptKind.Part, parcel.Path, part.Number)?.Md5 != part.Md5)
            {
                string etag = await delivery.RetryAsync(async token =>
                {
                    await using var content = new Slice(parcel.Open(), part.Start, part.Length);
                    return await _bucket.PutPartAsync(draft, part, content, own, token);
                }, cancellationToken);
                await journal.PutAsync(new Receipt(ReceiptKind.Part, parcel.Path, etag) { Number = part.Number, Md5 = part.Md5 });
            }

            own.Set(part.Length);
        }
    }

    private async Task<Receipt> DraftAsync(string key, Parcel parcel, Journal journal, CancellationToken cancellationToken)
    {
        if (journal.Find(ReceiptKind.Draft, parcel.Path) is { } begun)
        {
            if (begun.Id == key && begun.Length == parcel.Length)
            {
                return begun;
            }

            await _bucket.AbortAsync(begun, cancellationToken);
        }

        await journal.DropDraftAsync(parcel.Path);
        string id = await _bucket.BeginAsync(key, cancellationToken);
        return await journal.PutAsync(new Receipt(ReceiptKind.Draft, parcel.Path, key) { Length = parcel.Length, Tag = id });
    }
}
