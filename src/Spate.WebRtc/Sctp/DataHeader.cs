using System.Buffers.Binary;

namespace Spate.WebRtc.Sctp;

[Flags]
internal enum DataMarks : byte
{
    None = 0,
    End = 1,
    Beginning = 2,

    /// <summary>Asks for an acknowledgement without delay (RFC 7053).</summary>
    AckNow = 8,
}

/// <summary>What a DATA chunk says of its payload, apart from its transmission sequence number (TSN).</summary>
internal readonly record struct DataHeader(ushort Stream, ushort Sequence, uint Protocol, DataMarks Marks)
{
    /// <summary>The bytes before the payload, the TSN among them.</summary>
    public const int Length = 12;

    public const int MaxPayload = PacketWriter.MaxValueLength - Length;

    public static DataHeader Read(ReadOnlySpan<byte> value, byte flags) => new(
        BinaryPrimitives.ReadUInt16BigEndian(value[4..]),
        BinaryPrimitives.ReadUInt16BigEndian(value[6..]),
        BinaryPrimitives.ReadUInt32BigEndian(value[8..]),
        (DataMarks)flags);

    public void Write(PacketWriter writer, uint tsn, ReadOnlySpan<byte> payload, DataMarks extra)
    {
        Span<byte> value = writer.Add(ChunkType.Data, Length + payload.Length, (byte)(Marks | extra));
        BinaryPrimitives.WriteUInt32BigEndian(value, tsn);
        BinaryPrimitives.WriteUInt16BigEndian(value[4..], Stream);
        BinaryPrimitives.WriteUInt16BigEndian(value[6..], Sequence);
        BinaryPrimitives.WriteUInt32BigEndian(value[8..], Protocol);
        payload.CopyTo(value[Length..]);
    }
}
