using System.Diagnostics.CodeAnalysis;

namespace Spate.Bencode;

/// <summary>What a <see cref="BencodeReader"/> stands on.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the format's own names.")]
public enum BencodeTokenType : byte
{
    /// <summary>Nothing has been read yet.</summary>
    None,

    /// <summary>A whole number of any size.</summary>
    Integer,

    /// <summary>A string of bytes that is a value.</summary>
    String,

    /// <summary>A string of bytes that names the next value of a dictionary.</summary>
    Key,

    /// <summary>The start of a list.</summary>
    StartList,

    /// <summary>The end of a list.</summary>
    EndList,

    /// <summary>The start of a dictionary.</summary>
    StartDictionary,

    /// <summary>The end of a dictionary.</summary>
    EndDictionary,
}
