namespace Spate.Metadata;

/// <summary>A run of bytes within one file, or of padding when <paramref name="File"/> is -1.</summary>
internal readonly record struct FileSlice(int File, long FileOffset, int Length)
{
    public bool IsPadding => File < 0;
}
