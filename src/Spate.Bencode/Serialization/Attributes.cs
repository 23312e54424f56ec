namespace Spate.Bencode.Serialization;

/// <summary>Generates <see cref="IBencodeSerializable{TSelf}"/> for a partial class, record or struct, as a dictionary.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct, Inherited = false)]
public sealed class BencodeSerializableAttribute : Attribute
{
    /// <summary>How members without a <see cref="BencodeKeyAttribute"/> are named.</summary>
    public BencodeKeyNaming KeyNaming { get; set; }
}

/// <summary>Gives a member's key. It also brings in a field, or a property that is not public.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class BencodeKeyAttribute(string key) : Attribute
{
    /// <summary>The key, which is written as UTF-8.</summary>
    public string Key { get; } = key;
}

/// <summary>Makes it an error for the member's key to be missing, as the <c>required</c> modifier does.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class BencodeRequiredAttribute : Attribute;

/// <summary>Leaves a member out.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class BencodeIgnoreAttribute : Attribute;

/// <summary>Marks the <see cref="Nodes.BencodeDictionary"/> that takes unknown keys, and writes them back in their places.</summary>
[AttributeUsage(AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter)]
public sealed class BencodeExtensionDataAttribute : Attribute;

/// <summary>Picks the constructor to read with, where there are several.</summary>
[AttributeUsage(AttributeTargets.Constructor)]
public sealed class BencodeConstructorAttribute : Attribute;

/// <summary>Names the <see cref="BencodeConverter{T}"/> for a member or its items, or for a type wherever it is a member.</summary>
[AttributeUsage(
    AttributeTargets.Property | AttributeTargets.Field | AttributeTargets.Parameter
    | AttributeTargets.Class | AttributeTargets.Struct | AttributeTargets.Enum,
    Inherited = false)]
public sealed class BencodeConverterAttribute(Type converterType) : Attribute
{
    /// <summary>The converter.</summary>
    public Type ConverterType { get; } = converterType;
}
