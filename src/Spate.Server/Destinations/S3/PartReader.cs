using System.Runtime.CompilerServices;
using Spate.Server.Destinations.Sending;

namespace Spate.Server.Destinations.S3;

internal sealed record Part(int Number, long Start, long Length, string Md5);

/// <summary>Cuts a parcel into parts and hashes them, and so learns what its ETag should be. No part is held in memory.</summary>
internal sealed class PartReader(Parcel parcel) : IDisposable
{
    private const long SmallestPart = 8 << 20;
    private const int MostParts = 10_000;

    private readonly Md5 _whole = new();
    private readonly Md5 _ofParts = new();
    private int _count;

    public long PartLength { get; } = LengthOfParts(parcel.Length);

    /// <summary>Of the whole parcel, once all is read.</summary>
    public string Md5 => _whole.Hex;

    public static long LengthOfParts(long length) =>
        Math.Max(1, (length + (SmallestPart * MostParts) - 1) / (SmallestPart * MostParts)) * SmallestPart;

    /// <summary>For a multipart upload Amazon hashes the parts' hashes, and some others hash the whole.</summary>
    public bool Explains(string etag) =>
        etag.Equals(Md5, StringComparison.OrdinalIgnoreCase) || etag.Equals($"{_ofParts.Hex}-{_count}", StringComparison.OrdinalIgnoreCase);

    public async Task ReadAllAsync(CancellationToken cancellationToken) => await ReadAsync(cancellationToken).CountAsync(cancellationToken);

    public async IAsyncEnumerable<Part> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        for (long start = 0; start < parcel.Length; start += PartLength)
        {
            long length = Math.Min(PartLength, parcel.Length - start);
            string md5 = await Sending.Md5.OfAsync(
                new Slice(parcel.Open(), start, length, (_, bytes) => _whole.Append(bytes)), null, cancellationToken);
            _ofParts.Append(Convert.FromHexString(md5));
            yield return new Part(++_count, start, length, md5);
        }
    }

    public void Dispose()
    {
        _whole.Dispose();
        _ofParts.Dispose();
    }
}
