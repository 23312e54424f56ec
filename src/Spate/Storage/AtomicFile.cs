using Spate.Shared;
using Spate.Storage.Files;

namespace Spate.Storage;

/// <summary>Replaces a small file through a <see cref="FileDraft"/>, and reports a failure as all of storage does.</summary>
internal static class AtomicFile
{
    public static Task WriteAsync(string path, ReadOnlyMemory<byte> content, CancellationToken cancellationToken) =>
        Task.Run(() => Write(path, content.Span), cancellationToken);

    public static void Write(string path, ReadOnlySpan<byte> content)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            using var draft = new FileDraft(path);
            draft.Content.Write(content);
            draft.Commit();
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, "write", path);
        }
    }
}
