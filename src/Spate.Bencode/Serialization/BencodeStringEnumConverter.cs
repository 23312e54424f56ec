namespace Spate.Bencode.Serialization;

/// <summary>Writes an enum as its name instead of its number, and reads the name in any case.</summary>
public sealed class BencodeStringEnumConverter<TEnum> : BencodeConverter<TEnum>
    where TEnum : struct, Enum
{
    /// <inheritdoc/>
    public override TEnum Read(ref BencodeReader reader) => Enum.TryParse(reader.GetString(), ignoreCase: true, out TEnum value)
        ? value
        : throw reader.CreateException($"{typeof(TEnum).Name} has no member {BencodePath.Quote(reader.ValueSpan)}");

    /// <inheritdoc/>
    public override void Write(ref BencodeWriter writer, TEnum value) => writer.WriteString(value.ToString());
}
