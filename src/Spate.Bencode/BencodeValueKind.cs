using System.Diagnostics.CodeAnalysis;

namespace Spate.Bencode;

/// <summary>The four kinds of bencode value.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the format's own names.")]
public enum BencodeValueKind : byte
{
    /// <summary>No value: a missing key, or a default <see cref="BencodeElement"/>.</summary>
    Undefined,

    /// <summary>A whole number of any size.</summary>
    Integer,

    /// <summary>A string of bytes, which need not be text.</summary>
    String,

    /// <summary>Values in order.</summary>
    List,

    /// <summary>Values under byte-string keys.</summary>
    Dictionary,
}
