using System.Buffers;
using Microsoft.Win32.SafeHandles;
using Spate.Shared;

namespace Spate.Storage.Files;

/// <summary>Gets a file to another path, on any volume. Nothing is overwritten, and a crash leaves it whole under either name.</summary>
internal static class FileTransfer
{
    private const int BufferSize = 1 << 20;

    public static void Move(string source, string target, string temporaryName)
    {
        bool copied = RenameOrCopy(source, target, temporaryName, CancellationToken.None);
        DiskSync.SyncFolder(Path.GetDirectoryName(target)!);
        if (copied)
        {
            File.Delete(source);
        }
    }

    /// <summary>True if it had to copy. The caller then syncs the target's folder, and only after that deletes the source.</summary>
    public static bool RenameOrCopy(string source, string target, string temporaryName, CancellationToken cancellationToken)
    {
        try
        {
            if (TryRename(source, target))
            {
                return false;
            }

            Copy(source, target, Path.Join(Path.GetDirectoryName(target), temporaryName), cancellationToken);
            return true;
        }
        catch (Exception error) when (DiskErrors.IsFromDisk(error))
        {
            throw DiskErrors.Explain(error, $"move '{source}' to", target);
        }
    }

    /// <summary>Whether one file is a finished copy of the other. Some file systems keep times to two seconds only.</summary>
    public static bool IsCopy(string path, string other) =>
        (Folders.FindFile(path), Folders.FindFile(other)) is ({ } one, { } two)
        && one.Length == two.Length
        && (one.LastWriteTimeUtc - two.LastWriteTimeUtc).Duration() <= TimeSpan.FromSeconds(2);

    // Unlike File.Move, Directory.Move takes files too and never falls back on a copy, which would not be atomic.
    private static bool TryRename(string source, string target)
    {
        try
        {
            Directory.Move(source, target);
            return true;
        }
        catch (IOException) when (File.Exists(source) && !Path.Exists(target))
        {
            return false;
        }
    }

    private static void Copy(string source, string target, string temporary, CancellationToken cancellationToken)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(BufferSize);
        try
        {
            File.Delete(temporary);
            using (SafeFileHandle from = TorrentFiles.OpenHandle(source, FileMode.Open, FileAccess.Read))
            using (SafeFileHandle to = TorrentFiles.OpenHandle(temporary, FileMode.CreateNew, FileAccess.Write))
            {
                Native.MakeSparse(to);
                foreach ((long start, long end) in Native.DataRuns(from))
                {
                    for (long at = start; at < end;)
                    {
                        cancellationToken.ThrowIfCancellationRequested();
                        int count = RandomAccess.Read(from, buffer.AsSpan(0, (int)Math.Min(BufferSize, end - at)), at);
                        RandomAccess.Write(to, buffer.AsSpan(0, count), at);
                        at += count > 0 ? count : throw new IOException("it shrank while it was being copied.");
                    }
                }

                RandomAccess.SetLength(to, RandomAccess.GetLength(from));
                File.SetLastWriteTimeUtc(to, File.GetLastWriteTimeUtc(from));
                DiskErrors.Ignore(() => CopyMode(from, to));
                DiskSync.SyncFile(to);
            }

            Directory.Move(temporary, target);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
            DiskErrors.Ignore(() => File.Delete(temporary));
        }
    }

    private static void CopyMode(SafeFileHandle from, SafeFileHandle to)
    {
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(to, File.GetUnixFileMode(from));
        }
    }
}
