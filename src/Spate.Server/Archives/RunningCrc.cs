using System.IO.Hashing;

namespace Spate.Server.Archives;

/// <summary>The CRC of as much of a file as anyone has read in order. Thread-safe.</summary>
internal sealed class RunningCrc
{
    private readonly Crc32 _crc = new();
    private long _position;

    public long Position => Volatile.Read(ref _position);

    /// <summary>The file's CRC, once <see cref="Position"/> is its length.</summary>
    public uint Value => _crc.GetCurrentHashAsUInt32();

    public void Offer(long offset, ReadOnlySpan<byte> bytes)
    {
        lock (_crc)
        {
            if (offset <= _position && _position < offset + bytes.Length)
            {
                _crc.Append(bytes[(int)(_position - offset)..]);
                Volatile.Write(ref _position, offset + bytes.Length);
            }
        }
    }
}
