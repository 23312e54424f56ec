namespace Spate;

/// <summary>How soon a file or a range of pieces is fetched. Whatever a reader needs comes before all of these.</summary>
public enum Priority
{
    /// <summary>Fetched only if it is read.</summary>
    Skip,

    /// <summary>After everything else.</summary>
    Low,

    /// <summary>The default.</summary>
    Normal,

    /// <summary>Before everything else.</summary>
    High,
}
