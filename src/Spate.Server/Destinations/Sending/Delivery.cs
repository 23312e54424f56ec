namespace Spate.Server.Destinations.Sending;

/// <summary>One run of sending files to a destination. It goes on from what the journal holds, and believes none of it unchecked.</summary>
internal sealed class Delivery(IDestination destination, Journal journal, Patience patience, Action<DeliveryProgress>? progress)
{
    private long _sent;
    private long _total;

    public Journal Journal => journal;

    /// <summary>Returns once every parcel is confirmed, with a receipt for each.</summary>
    public async Task<Receipt[]> RunAsync(IReadOnlyList<Parcel> parcels, CancellationToken cancellationToken)
    {
        _total = parcels.Sum(parcel => parcel.Length);
        var receipts = new Receipt[parcels.Count];
        var options = new ParallelOptions { MaxDegreeOfParallelism = destination.FilesAtOnce, CancellationToken = cancellationToken };
        await Parallel.ForAsync(0, parcels.Count, options, async (index, stop) =>
        {
            var meter = new Meter(bytes => progress?.Invoke(new DeliveryProgress(Interlocked.Add(ref _sent, bytes), _total)));
            receipts[index] = await RetryAsync(token => DeliverAsync(parcels[index], meter, token), stop);
            meter.Set(parcels[index].Length);
        });
        return receipts;
    }

    public Task<T> RetryAsync<T>(Func<CancellationToken, Task<T>> attempt, CancellationToken cancellationToken) =>
        patience.RetryAsync(attempt, note => progress?.Invoke(new DeliveryProgress(_sent, _total, note)), cancellationToken);

    private async Task<Receipt> DeliverAsync(Parcel parcel, Meter meter, CancellationToken cancellationToken)
    {
        Receipt? file = await FindSentAsync(parcel, meter, cancellationToken);
        if (file is null)
        {
            meter.Set(0);
            int number = journal.Of(ReceiptKind.File, parcel.Path).Select(other => other.Number + 1).DefaultIfEmpty().Max();
            file = await journal.PutAsync(await destination.SendAsync(parcel, this, meter, cancellationToken) with { Number = number });
        }

        await journal.DropDraftAsync(parcel.Path);
        return file;
    }

    /// <summary>The local file is hashed again: a recheck may have mended it, and a zip may now hold other files.</summary>
    private async Task<Receipt?> FindSentAsync(Parcel parcel, Meter meter, CancellationToken cancellationToken)
    {
        string? md5 = null;
        foreach (Receipt earlier in journal.Of(ReceiptKind.File, parcel.Path))
        {
            if (earlier.Md5 is null || !await destination.HoldsAsync(earlier, cancellationToken))
            {
                await journal.DropAsync(earlier);
            }
            else if (earlier.Length == parcel.Length && earlier.Md5 == (md5 ??= await Md5.OfAsync(parcel.Open(), meter, cancellationToken)))
            {
                return earlier;
            }
        }

        return null;
    }
}
