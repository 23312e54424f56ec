namespace Spate.Bencode;

/// <summary>
/// A type that <see cref="BencodeSerializer"/> can read and write. <see cref="Serialization.BencodeSerializableAttribute"/>
/// generates the implementation; a type with a shape of its own implements it by hand.
/// </summary>
public interface IBencodeSerializable<TSelf>
    where TSelf : IBencodeSerializable<TSelf>
{
    /// <summary>Reads a value. The reader stands on its first token, and must be left on its last.</summary>
    static abstract TSelf Read(ref BencodeReader reader);

    /// <summary>Writes exactly one value.</summary>
    static abstract void Write(ref BencodeWriter writer, TSelf value);
}
