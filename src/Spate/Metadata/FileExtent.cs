namespace Spate.Metadata;

/// <summary>Where a file lies in piece space, which counts padding.</summary>
internal readonly record struct FileExtent(long Offset, long Length)
{
    public long End => Offset + Length;
}
