using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Spate.WebRtc.Ice;

/// <summary>Writes one STUN message into a buffer of <see cref="BufferLength"/> bytes.</summary>
internal ref struct StunWriter
{
    public const int BufferLength = 512;

    private readonly Span<byte> _buffer;
    private int _length = StunMessage.HeaderLength;

    public StunWriter(Span<byte> buffer, StunType type, UInt128 transaction)
    {
        _buffer = buffer;
        buffer.Clear();
        BinaryPrimitives.WriteUInt16BigEndian(buffer, (ushort)type);
        BinaryPrimitives.WriteUInt128BigEndian(buffer[4..], transaction);
    }

    /// <summary>Adds an attribute, and returns the room for its value.</summary>
    public Span<byte> Add(StunField field, int length)
    {
        Span<byte> attribute = _buffer[_length..];
        BinaryPrimitives.WriteUInt16BigEndian(attribute, (ushort)field);
        BinaryPrimitives.WriteUInt16BigEndian(attribute[2..], (ushort)length);
        _length += 4 + ((length + 3) & ~3);
        BinaryPrimitives.WriteUInt16BigEndian(_buffer[2..], (ushort)(_length - StunMessage.HeaderLength));
        return attribute.Slice(4, length);
    }

    public void AddMappedAddress(IPEndPoint address)
    {
        bool isV4 = address.AddressFamily == AddressFamily.InterNetwork;
        Span<byte> value = Add(StunField.MappedAddress, isV4 ? 8 : 20);
        value[1] = (byte)(isV4 ? 1 : 2);
        BinaryPrimitives.WriteUInt16BigEndian(value[2..], (ushort)address.Port);
        address.Address.TryWriteBytes(value[4..], out _);
        StunMessage.Mask(value, _buffer);
    }

    public void AddError(int code)
    {
        Span<byte> value = Add(StunField.ErrorCode, 4);
        (value[2], value[3]) = ((byte)(code / 100), (byte)(code % 100));
    }

    /// <summary>Signs the message if there is a key, and adds its fingerprint.</summary>
    public ReadOnlySpan<byte> Finish(scoped ReadOnlySpan<byte> key = default)
    {
        if (!key.IsEmpty)
        {
            Span<byte> signed = _buffer[.._length];
            HMACSHA1.HashData(key, signed, Add(StunField.Integrity, StunMessage.IntegrityLength));
        }

        Span<byte> summed = _buffer[.._length];
        Span<byte> fingerprint = Add(StunField.Fingerprint, 4);
        BinaryPrimitives.WriteUInt32BigEndian(fingerprint, StunMessage.Checksum(summed));
        return _buffer[.._length];
    }
}
