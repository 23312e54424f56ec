using Spate.Limits;

namespace Spate.Metadata.Parsing;

/// <summary>Reads a stream to its end, within the limit on a torrent's size.</summary>
internal sealed class TorrentBuffer
{
    // The byte after the last one tells a stream that has ended from one that goes on.
    private const int MaxCapacity = MetadataLimits.MaxTorrentBytes + 1;
    private const int UnknownCapacity = 65536;

    // Doubling all the way would leave as much garbage as the limit itself.
    private const int LargestDoubled = 8 << 20;

    private byte[] _bytes;
    private int _length;

    private TorrentBuffer(Stream stream)
    {
        long expected = stream.CanSeek ? stream.Length - stream.Position : 0;
        _bytes = new byte[expected > 0 ? Math.Min(expected, MetadataLimits.MaxTorrentBytes) + 1 : UnknownCapacity];
    }

    public static ReadOnlyMemory<byte> Read(Stream stream)
    {
        var buffer = new TorrentBuffer(stream);
        while (stream.Read(buffer.FreeSpace().Span) is > 0 and int count)
        {
            buffer._length += count;
        }

        return buffer._bytes.AsMemory(0, buffer._length);
    }

    public static async Task<ReadOnlyMemory<byte>> ReadAsync(Stream stream, CancellationToken cancellationToken)
    {
        var buffer = new TorrentBuffer(stream);
        while (await stream.ReadAsync(buffer.FreeSpace(), cancellationToken).ConfigureAwait(false) is > 0 and int count)
        {
            buffer._length += count;
        }

        return buffer._bytes.AsMemory(0, buffer._length);
    }

    private Memory<byte> FreeSpace()
    {
        if (_length == MaxCapacity)
        {
            // Someone who names the film instead of its torrent should hear that, and not about a limit.
            throw TorrentBytes.IsBencode(_bytes) ? TorrentBytes.TooLarge() : TorrentBytes.NotATorrent(_bytes);
        }

        if (_length == _bytes.Length)
        {
            Array.Resize(ref _bytes, _length < LargestDoubled ? 2 * _length : MaxCapacity);
        }

        return _bytes.AsMemory(_length);
    }
}
