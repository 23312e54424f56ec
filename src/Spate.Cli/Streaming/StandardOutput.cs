using Microsoft.Win32.SafeHandles;

namespace Spate.Cli.Streaming;

internal static class StandardOutput
{
    private const int BrokenPipe = 32;

    /// <summary>Writes out a file until its end, or until the program that reads it has had enough.</summary>
    public static async Task CopyAsync(TorrentFile file, CancellationToken cancellationToken)
    {
        await using Stream source = file.OpenRead();
        Stream output = Open();
        try
        {
            // A write to a full pipe cannot be cancelled, only left behind.
            await source.CopyToAsync(output, 256 * 1024, cancellationToken).WaitAsync(cancellationToken);
        }
        catch (IOException error) when (error.HResult == BrokenPipe)
        {
        }
    }

    /// <summary>Returns false if the program that reads it has had enough.</summary>
    public static bool TryWrite(ReadOnlySpan<byte> bytes)
    {
        try
        {
            using Stream output = Open();
            output.Write(bytes);
            return true;
        }
        catch (IOException error) when (error.HResult == BrokenPipe)
        {
            return false;
        }
    }

    /// <summary>The console's own stream hides a broken pipe, so that <c>| head</c> would download the whole file.</summary>
    private static Stream Open()
    {
        if (!OperatingSystem.IsWindows())
        {
            var pipe = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
            if (!pipe.CanSeek)
            {
                return pipe;
            }

            pipe.Dispose();
        }

        return Console.OpenStandardOutput();
    }
}
