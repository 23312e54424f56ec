using System.Buffers;
using System.Runtime.CompilerServices;
using Spate.Bencode.Reading;

namespace Spate.Bencode;

/// <summary>
/// Turns objects into canonical bencode and back, without reflection. Data that is not bencode, exceeds a limit or does not
/// fit the type gives a <see cref="BencodeException"/> with its offset and path.
/// </summary>
public static class BencodeSerializer
{
    /// <summary>Encodes a value.</summary>
    public static byte[] Serialize<T>(T value)
        where T : IBencodeSerializable<T>
    {
        var output = new ArrayBufferWriter<byte>();
        var writer = new BencodeWriter(output);
        Serialize(ref writer, value);
        return output.WrittenSpan.ToArray();
    }

    /// <summary>Writes a value as the writer's next.</summary>
    public static void Serialize<T>(ref BencodeWriter writer, T value)
        where T : IBencodeSerializable<T>
    {
        T.Write(ref writer, value ?? throw new ArgumentNullException(nameof(value), "Bencode has no null."));
    }

    /// <summary>Writes a value to a stream.</summary>
    public static async Task SerializeAsync<T>(Stream stream, T value, CancellationToken cancellationToken = default)
        where T : IBencodeSerializable<T>
    {
        ArgumentNullException.ThrowIfNull(stream);
        await stream.WriteAsync(Serialize(value), cancellationToken).ConfigureAwait(false);
        await stream.FlushAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Decodes the value that <paramref name="data"/> starts with.</summary>
    public static T Deserialize<T>(ReadOnlySpan<byte> data, BencodeReaderOptions options = default)
        where T : IBencodeSerializable<T>
    {
        var reader = new BencodeReader(data, options);
        if (!reader.Read())
        {
            throw NoValue();
        }

        T value = T.Read(ref reader);
        reader.EndValue();
        return value;
    }

    /// <summary>Decodes the reader's current value, or the current key's, and leaves the reader on its last token.</summary>
    /// <exception cref="InvalidOperationException">The value goes on in another block of data.</exception>
    public static T Deserialize<T>(ref BencodeReader reader)
        where T : IBencodeSerializable<T>
    {
        reader.MoveToValue();
        if (!reader.IsFinalBlock)
        {
            BencodeReader probe = reader;
            probe.Skip();
        }

        return T.Read(ref reader);
    }

    /// <summary>
    /// Decodes the value that a stream starts with. It may take bytes beyond it from the stream; where they matter, use
    /// <see cref="BencodeStreamReader"/>. In strict mode the stream must end with the value.
    /// </summary>
    public static async ValueTask<T> DeserializeAsync<T>(
        Stream stream, BencodeReaderOptions options = default, CancellationToken cancellationToken = default)
        where T : IBencodeSerializable<T>
    {
        var values = new BencodeStreamReader(stream, options);
        ReadOnlyMemory<byte> encoded = await values.ReadValueAsync(cancellationToken).ConfigureAwait(false);
        T value = Deserialize<T>(encoded.Span, options);
        if (options is { Strict: true, AllowMultipleValues: false }
            && (!values.Remainder.IsEmpty || await stream.ReadAsync(new byte[1], cancellationToken).ConfigureAwait(false) > 0))
        {
            throw new BencodeException(ReadErrors.Describe(ReadStatus.TrailingBytes, default), encoded.Length, BencodePath.Root);
        }

        return value;
    }

    /// <summary>Decodes the values that follow one another in a stream, each as soon as it has arrived.</summary>
    public static async IAsyncEnumerable<T> DeserializeAsyncEnumerable<T>(
        Stream stream, BencodeReaderOptions options = default, [EnumeratorCancellation] CancellationToken cancellationToken = default)
        where T : IBencodeSerializable<T>
    {
        var values = new BencodeStreamReader(stream, options);
        while (await values.ReadValueAsync(cancellationToken).ConfigureAwait(false) is { IsEmpty: false } encoded)
        {
            yield return Deserialize<T>(encoded.Span, options);
        }
    }

    private static BencodeException NoValue() => new(ReadErrors.Describe(ReadStatus.Truncated, default), 0, BencodePath.Root);
}
