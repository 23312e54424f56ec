namespace Spate.Bencode.Serialization;

/// <summary>
/// Reads and writes a type in a way of your own; see <see cref="BencodeConverterAttribute"/>. It needs a constructor without
/// parameters, and one instance serves all threads.
/// </summary>
public abstract class BencodeConverter<T>
{
    /// <summary>
    /// Reads a value. The reader stands on its first token, and must be left on its last.
    /// Refuse a value with <see cref="BencodeReader.CreateException"/>.
    /// </summary>
    public abstract T Read(ref BencodeReader reader);

    /// <summary>Writes exactly one value, which is never null.</summary>
    public abstract void Write(ref BencodeWriter writer, T value);
}
