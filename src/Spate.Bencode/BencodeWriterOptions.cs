namespace Spate.Bencode;

/// <summary>How a <see cref="BencodeWriter"/> behaves. By default it refuses to write anything that is not canonical.</summary>
public readonly record struct BencodeWriterOptions
{
    /// <summary>Do not check that keys and values alternate, that keys are sorted and unique, or that raw values are bencode.</summary>
    public bool SkipValidation { get; init; }

    /// <summary>Allow several top-level values in a row.</summary>
    public bool AllowMultipleValues { get; init; }
}
