using System.IO.Pipelines;
using Microsoft.AspNetCore.Http.Features;

namespace Spate.Server.Files;

/// <summary>Sends files by the kernel where it can, and else in large runs. The framework copies 16 KiB at a time.</summary>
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
        const FileOptions Options = FileOptions.SequentialScan | FileOptions.Asynchronous;
        await using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0, Options);
        long end = offset + count ?? file.Length;
        await StartAsync(cancellationToken);
        if (end - offset > Run && context.Response.ContentLength is not null && context.Features.Get<SendFileConnection>() is { } direct)
        {
            await direct.SendAsync(Writer, file, offset, end);
            return;
        }

        while (offset < end && !context.RequestAborted.IsCancellationRequested)
        {
            int wanted = (int)Math.Min(end - offset, Run);
            int read = RandomAccess.Read(file.SafeFileHandle, Writer.GetSpan(wanted)[..wanted], offset);
            Writer.Advance(read > 0 ? read : throw new IOException("The file has become shorter."));
            offset += read;
            await Writer.FlushAsync(cancellationToken);
        }
    }
}
