using System.IO.Pipelines;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Win32.SafeHandles;

namespace Spate.Server.Files;

/// <summary>
/// Sends files by reading large runs straight into the connection's buffer, where the framework's own way copies 16 KiB at a time.
/// </summary>
internal sealed class DiskResponseBody(HttpContext context) : IHttpResponseBodyFeature
{
    private const int Run = 256 << 10;

    private readonly IHttpResponseBodyFeature _inner = context.Features.GetRequiredFeature<IHttpResponseBodyFeature>();

    public Stream Stream => _inner.Stream;

    public PipeWriter Writer => _inner.Writer;

    public void DisableBuffering() => _inner.DisableBuffering();

    public Task StartAsync(CancellationToken cancellationToken = default) => _inner.StartAsync(cancellationToken);

    public Task CompleteAsync() => _inner.CompleteAsync();

    public async Task SendFileAsync(string path, long offset, long? count, CancellationToken cancellationToken = default)
    {
        using SafeFileHandle file =
            File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, FileOptions.SequentialScan);
        long end = offset + count ?? RandomAccess.GetLength(file);
        await StartAsync(cancellationToken);
        while (offset < end && !context.RequestAborted.IsCancellationRequested)
        {
            int wanted = (int)Math.Min(end - offset, Run);
            int read = RandomAccess.Read(file, Writer.GetSpan(wanted)[..wanted], offset);
            Writer.Advance(read > 0 ? read : throw new IOException("The file has become shorter."));
            offset += read;
            await Writer.FlushAsync(cancellationToken);
        }
    }
}
