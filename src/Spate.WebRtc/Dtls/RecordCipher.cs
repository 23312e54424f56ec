using System.Buffers.Binary;
using System.Security.Cryptography;

namespace Spate.WebRtc.Dtls;

/// <summary>AES-128-GCM for the records of one direction (RFC 5288), by the platform's own implementation.</summary>
internal sealed class RecordCipher(ReadOnlySpan<byte> key, ReadOnlySpan<byte> salt) : IDisposable
{
    public const int Overhead = DtlsRecord.HeaderLength + ExplicitNonceLength + TagLength;

    private const int ExplicitNonceLength = 8;
    private const int TagLength = 16;
    private const int TextAt = DtlsRecord.HeaderLength + ExplicitNonceLength;
    private const ushort Dtls12 = 0xFEFD;

    private readonly AesGcm _aes = new(key, TagLength);
    private readonly byte[] _nonce = [.. salt, .. new byte[ExplicitNonceLength]];
    private readonly byte[] _authenticated = new byte[DtlsRecord.HeaderLength];

    /// <summary>Fills a record of exactly <see cref="Overhead"/> more bytes than the text. A number must never be used twice.</summary>
    public void Seal(RecordType type, ulong number, ReadOnlySpan<byte> text, Span<byte> record)
    {
        record[0] = (byte)type;
        BinaryPrimitives.WriteUInt16BigEndian(record[1..], Dtls12);
        BinaryPrimitives.WriteUInt64BigEndian(record[3..], number);
        BinaryPrimitives.WriteUInt16BigEndian(record[11..], (ushort)(record.Length - DtlsRecord.HeaderLength));
        BinaryPrimitives.WriteUInt64BigEndian(record[DtlsRecord.HeaderLength..], number);
        Prepare(record);
        _aes.Encrypt(_nonce, text, record[TextAt..^TagLength], record[^TagLength..], _authenticated);
    }

    /// <summary>Fills a text of exactly <see cref="Overhead"/> fewer bytes than the record. False if it was forged or damaged.</summary>
    public bool TryOpen(ReadOnlySpan<byte> record, Span<byte> text)
    {
        Prepare(record);
        try
        {
            _aes.Decrypt(_nonce, record[TextAt..^TagLength], record[^TagLength..], text, _authenticated);
            return true;
        }
        catch (AuthenticationTagMismatchException)
        {
            return false;
        }
    }

    public void Dispose() => _aes.Dispose();

    // The tag also covers the record's number, type, version and the length of its text, in that order.
    private void Prepare(ReadOnlySpan<byte> record)
    {
        record[DtlsRecord.HeaderLength..TextAt].CopyTo(_nonce.AsSpan(^ExplicitNonceLength));
        record[3..11].CopyTo(_authenticated);
        record[..3].CopyTo(_authenticated.AsSpan(8));
        BinaryPrimitives.WriteUInt16BigEndian(_authenticated.AsSpan(11), (ushort)(record.Length - Overhead));
    }
}
