using System.Security.Cryptography;

namespace Spate.Server.Destinations.Sending;

/// <summary>The one checksum that both Gofile and S3 give back. It guards against damage, not against forgery.</summary>
internal sealed class Md5 : IDisposable
{
    public const int BufferBytes = 256 << 10;

    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.MD5);
    private long _length;

    public string Hex => Convert.ToHexStringLower(_hash.GetCurrentHash());

    /// <summary>Reads a seekable stream to its end, and disposes it.</summary>
    public static async Task<string> OfAsync(Stream content, Meter? meter, CancellationToken cancellationToken)
    {
        using var md5 = new Md5();
        await using Stream watched = md5.Watch(content, meter);
        await watched.CopyToAsync(Stream.Null, BufferBytes, cancellationToken);
        return md5.Hex;
    }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        _hash.AppendData(bytes);
        _length += bytes.Length;
    }

    /// <summary>The same stream, hashed as it is read. What is read twice counts once.</summary>
    public Stream Watch(Stream content, Meter? meter) => new Slice(content, 0, content.Length, (offset, bytes) =>
    {
        Append(bytes[(int)Math.Clamp(_length - offset, 0, bytes.Length)..]);
        meter?.Set(offset + bytes.Length);
    });

    public void Dispose() => _hash.Dispose();
}
