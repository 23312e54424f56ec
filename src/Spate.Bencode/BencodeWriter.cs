using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Numerics;
using System.Text;
using Spate.Bencode.Reading;
using Spate.Bencode.Writing;

namespace Spate.Bencode;

/// <summary>
/// Writes bencode a token at a time, without allocating. Pass it by <c>ref</c>. Keys must come sorted by their bytes; a call
/// out of place, or a full span, throws <see cref="InvalidOperationException"/>.
/// </summary>
public ref struct BencodeWriter
{
    private const int StackTextLength = 256;
    private const int LongestInt64 = 20;

    private Output _output;
    private StructureCheck _check;

    /// <summary>Writes into a span; <see cref="BytesWritten"/> tells how much of it is used.</summary>
    public BencodeWriter(Span<byte> destination, BencodeWriterOptions options = default)
    {
        _output = new Output(destination);
        _check = new StructureCheck(options);
    }

    /// <summary>Writes to a buffer writer, which has all of a top-level value as soon as that is complete.</summary>
    public BencodeWriter(IBufferWriter<byte> destination, BencodeWriterOptions options = default)
    {
        ArgumentNullException.ThrowIfNull(destination);
        _output = new Output(destination);
        _check = new StructureCheck(options);
    }

    /// <summary>How many bytes have been written.</summary>
    /// <exception cref="OverflowException">More than 2 GiB have gone to a buffer writer.</exception>
    public readonly int BytesWritten => checked((int)_output.Length);

    /// <summary>How many lists and dictionaries are open.</summary>
    public readonly int CurrentDepth => _check.Depth;

    /// <summary>Hands an unfinished value's bytes to the buffer writer. A finished value needs no flush.</summary>
    public void Flush() => _output.Flush();

    /// <summary>Starts a dictionary.</summary>
    public void WriteStartDictionary()
    {
        _check.Start(isDictionary: true);
        _output.Write((byte)'d');
    }

    /// <summary>Starts a list.</summary>
    public void WriteStartList()
    {
        _check.Start(isDictionary: false);
        _output.Write((byte)'l');
    }

    /// <summary>Ends the innermost dictionary.</summary>
    public void WriteEndDictionary()
    {
        _check.End(isDictionary: true);
        Finish("e"u8);
    }

    /// <summary>Ends the innermost list.</summary>
    public void WriteEndList()
    {
        _check.End(isDictionary: false);
        Finish("e"u8);
    }

    /// <summary>Writes the key of the next value.</summary>
    public void WriteKey(scoped ReadOnlySpan<byte> key)
    {
        _check.Key(key);
        WriteNumber(key.Length);
        _output.Write((byte)':');
        _output.Write(key);
    }

    /// <summary>Writes the key of the next value, as UTF-8.</summary>
    public void WriteKey(string key) => WriteText(key, isKey: true);

    /// <summary>Writes an integer.</summary>
    public void WriteInteger(long value)
    {
        _check.Value();
        _output.Write((byte)'i');
        WriteNumber(value);
        Finish("e"u8);
    }

    /// <summary>Writes an integer of any size.</summary>
    public void WriteBigInteger(BigInteger value)
    {
        _check.Value();
        Finish(Encoding.ASCII.GetBytes(string.Create(CultureInfo.InvariantCulture, $"i{value}e")));
    }

    /// <summary>Writes a string of bytes.</summary>
    public void WriteString(scoped ReadOnlySpan<byte> value)
    {
        _check.Value();
        WriteNumber(value.Length);
        _output.Write((byte)':');
        Finish(value);
    }

    /// <summary>Writes text as UTF-8.</summary>
    public void WriteString(string value) => WriteText(value, isKey: false);

    /// <summary>Copies one encoded value byte for byte. It must be bencode, but need not be canonical.</summary>
    /// <exception cref="BencodeException">The bytes are not exactly one value.</exception>
    public void WriteRawValue(scoped ReadOnlySpan<byte> encoded)
    {
        if (_check.IsOn)
        {
            var reader = new BencodeReader(encoded, new BencodeReaderOptions { MaxDepth = ContainerStack.Capacity });
            reader.Read();
            reader.Skip();
            if (reader.BytesConsumed < encoded.Length)
            {
                throw new BencodeException(ReadErrors.Describe(ReadStatus.TrailingBytes, default), reader.BytesConsumed, BencodePath.Root);
            }
        }

        _check.Value();
        Finish(encoded);
    }

    /// <summary>Writes a key and starts a dictionary under it.</summary>
    public void WriteStartDictionary(scoped ReadOnlySpan<byte> key)
    {
        WriteKey(key);
        WriteStartDictionary();
    }

    /// <summary>Writes a key and starts a list under it.</summary>
    public void WriteStartList(scoped ReadOnlySpan<byte> key)
    {
        WriteKey(key);
        WriteStartList();
    }

    /// <summary>Writes a key and an integer.</summary>
    public void WriteInteger(scoped ReadOnlySpan<byte> key, long value)
    {
        WriteKey(key);
        WriteInteger(value);
    }

    /// <summary>Writes a key and a string of bytes.</summary>
    public void WriteString(scoped ReadOnlySpan<byte> key, scoped ReadOnlySpan<byte> value)
    {
        WriteKey(key);
        WriteString(value);
    }

    /// <summary>Writes a key and text as UTF-8.</summary>
    public void WriteString(scoped ReadOnlySpan<byte> key, string value)
    {
        WriteKey(key);
        WriteString(value);
    }

    /// <summary>Writes a key and one encoded value, byte for byte.</summary>
    public void WriteRawValue(scoped ReadOnlySpan<byte> key, scoped ReadOnlySpan<byte> encoded)
    {
        WriteKey(key);
        WriteRawValue(encoded);
    }

    private void WriteText(string text, bool isKey)
    {
        int length = Encoding.UTF8.GetByteCount(text);
        byte[]? rented = length > StackTextLength ? ArrayPool<byte>.Shared.Rent(length) : null;
        Span<byte> bytes = (rented ?? stackalloc byte[StackTextLength])[..length];
        Encoding.UTF8.GetBytes(text, bytes);
        if (isKey)
        {
            WriteKey(bytes);
        }
        else
        {
            WriteString(bytes);
        }

        if (rented is not null)
        {
            ArrayPool<byte>.Shared.Return(rented);
        }
    }

    private void WriteNumber(long value)
    {
        if ((ulong)value <= 9)
        {
            _output.Write((byte)('0' + value));
            return;
        }

        Span<byte> digits = stackalloc byte[LongestInt64];
        Utf8Formatter.TryFormat(value, digits, out int length);
        _output.Write(digits[..length]);
    }

    private void Finish(scoped ReadOnlySpan<byte> lastBytes)
    {
        _output.Write(lastBytes);
        if (_check.Depth == 0)
        {
            _output.Flush();
        }
    }
}
