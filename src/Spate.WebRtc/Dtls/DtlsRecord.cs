using System.Buffers.Binary;

namespace Spate.WebRtc.Dtls;

internal enum RecordType : byte
{
    ChangeCipherSpec = 20,
    Alert = 21,
    Handshake = 22,
    ApplicationData = 23,
}

/// <summary>A view of one DTLS 1.2 record (RFC 6347, section 4.1).</summary>
internal readonly ref struct DtlsRecord(ReadOnlySpan<byte> bytes)
{
    public const int HeaderLength = 13;

    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    public RecordType Type => (RecordType)Bytes[0];

    /// <summary>The epoch, in the top 16 bits, and the sequence number.</summary>
    public ulong Number => BinaryPrimitives.ReadUInt64BigEndian(Bytes[3..]);

    public bool IsEncrypted => Number >> 48 != 0;

    /// <summary>Takes the first record off a datagram, which may hold several.</summary>
    public static bool TryTake(scoped ref ReadOnlySpan<byte> datagram, out DtlsRecord record)
    {
        int length = datagram.Length < HeaderLength ? int.MaxValue : HeaderLength + BinaryPrimitives.ReadUInt16BigEndian(datagram[11..]);
        if (length > datagram.Length)
        {
            record = default;
            return false;
        }

        record = new DtlsRecord(datagram[..length]);
        datagram = datagram[length..];
        return true;
    }
}
