using System.Buffers.Binary;
using System.IO.Hashing;
using System.Net;
using System.Security.Cryptography;

namespace Spate.WebRtc.Ice;

internal enum StunType : ushort
{
    Request = 0x0001,
    Success = 0x0101,
    Error = 0x0111,
}

internal enum StunField : ushort
{
    Username = 0x0006,
    Integrity = 0x0008,
    ErrorCode = 0x0009,
    MappedAddress = 0x0020,
    Priority = 0x0024,
    UseCandidate = 0x0025,
    Fingerprint = 0x8028,
    Controlled = 0x8029,
    Controlling = 0x802A,
}

/// <summary>A view of a STUN Binding message (RFC 8489) whose framing and fingerprint have been checked.</summary>
internal readonly ref struct StunMessage
{
    public const int HeaderLength = 20;
    public const int IntegrityLength = 20;
    public const uint Cookie = 0x2112A442;

    private readonly ReadOnlySpan<byte> _bytes;

    // Where the integrity attribute starts, or the end. What follows it is not signed, and so not believed.
    private readonly int _signedLength;

    private StunMessage(ReadOnlySpan<byte> bytes, int signedLength)
    {
        _bytes = bytes;
        _signedLength = signedLength;
    }

    public StunType Type => (StunType)BinaryPrimitives.ReadUInt16BigEndian(_bytes);

    /// <summary>The cookie and the transaction id, which together also mask addresses.</summary>
    public UInt128 Transaction => BinaryPrimitives.ReadUInt128BigEndian(_bytes[4..]);

    public int ErrorCode => TryGet(StunField.ErrorCode, out var value) && value.Length >= 4 ? ((value[2] & 7) * 100) + value[3] : 0;

    public IPEndPoint? MappedAddress
    {
        get
        {
            if (!TryGet(StunField.MappedAddress, out ReadOnlySpan<byte> value) || value.Length is not (8 or 20))
            {
                return null;
            }

            Span<byte> plain = stackalloc byte[value.Length];
            value.CopyTo(plain);
            Mask(plain, _bytes);
            return new IPEndPoint(new IPAddress(plain[4..]), BinaryPrimitives.ReadUInt16BigEndian(plain[2..]));
        }
    }

    public static UInt128 NewTransaction()
    {
        Span<byte> bytes = stackalloc byte[16];
        RandomNumberGenerator.Fill(bytes);
        BinaryPrimitives.WriteUInt32BigEndian(bytes, Cookie);
        return BinaryPrimitives.ReadUInt128BigEndian(bytes);
    }

    public static bool TryParse(ReadOnlySpan<byte> bytes, out StunMessage message)
    {
        message = default;
        if (bytes.Length is < HeaderLength or > WebRtcLimits.DatagramBytes || bytes.Length % 4 != 0 || bytes[0] > 3
            || BinaryPrimitives.ReadUInt16BigEndian(bytes[2..]) != bytes.Length - HeaderLength
            || BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]) != Cookie)
        {
            return false;
        }

        int signedLength = bytes.Length;
        for (int at = HeaderLength; at < bytes.Length; at = After(bytes, at))
        {
            if (After(bytes, at) > bytes.Length)
            {
                return false;
            }

            ReadOnlySpan<byte> value = ValueAt(bytes, at);
            switch (FieldAt(bytes, at))
            {
                case StunField.Integrity:
                    signedLength = Math.Min(signedLength, at);
                    break;
                case StunField.Fingerprint when value.Length != 4 || BinaryPrimitives.ReadUInt32BigEndian(value) != Checksum(bytes[..at]):
                    return false;
            }
        }

        message = new StunMessage(bytes, signedLength);
        return true;
    }

    public static uint Checksum(ReadOnlySpan<byte> bytes) => Crc32.HashToUInt32(bytes) ^ 0x5354554E;

    /// <summary>Hides or reveals the port and address in the value of a mapped address.</summary>
    public static void Mask(Span<byte> value, ReadOnlySpan<byte> header)
    {
        value[2] ^= header[4];
        value[3] ^= header[5];
        for (int i = 4; i < value.Length; i++)
        {
            value[i] ^= header[i];
        }
    }

    public bool TryGet(StunField field, out ReadOnlySpan<byte> value)
    {
        for (int at = HeaderLength; at < _signedLength; at = After(_bytes, at))
        {
            if (FieldAt(_bytes, at) == field)
            {
                value = ValueAt(_bytes, at);
                return true;
            }
        }

        value = default;
        return false;
    }

    public bool IsSignedWith(ReadOnlySpan<byte> key)
    {
        if (_signedLength == _bytes.Length)
        {
            return false;
        }

        // The signature was made when the message ended with it.
        Span<byte> signed = stackalloc byte[_signedLength];
        _bytes[.._signedLength].CopyTo(signed);
        BinaryPrimitives.WriteUInt16BigEndian(signed[2..], (ushort)(_signedLength + 4 + IntegrityLength - HeaderLength));
        Span<byte> expected = stackalloc byte[IntegrityLength];
        HMACSHA1.HashData(key, signed, expected);
        return CryptographicOperations.FixedTimeEquals(expected, ValueAt(_bytes, _signedLength));
    }

    private static StunField FieldAt(ReadOnlySpan<byte> bytes, int at) => (StunField)BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);

    private static int LengthAt(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes[(at + 2)..]);

    private static ReadOnlySpan<byte> ValueAt(ReadOnlySpan<byte> bytes, int at) => bytes.Slice(at + 4, LengthAt(bytes, at));

    private static int After(ReadOnlySpan<byte> bytes, int at) => at + 4 + ((LengthAt(bytes, at) + 3) & ~3);
}
