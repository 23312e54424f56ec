using System.Text;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;

namespace Spate.Server.Hosting;

/// <summary>
/// Reads forms whose files may be large and whose fields may not, which the framework has no setting for.
/// In memory: a full disk must not hide the real answer, and a torrent is parsed whole anyway.
/// </summary>
internal static class Forms
{
    private const int MaxBoundaryLength = 128;
    private const int BufferLength = 1 << 16;

    /// <summary>Null unless the body is multipart.</summary>
    public static MultipartReader? OpenMultipart(this HttpRequest request) =>
        request.GetMultipartBoundary() is { Length: > 0 and <= MaxBoundaryLength } boundary
            ? new MultipartReader(boundary, request.Body, BufferLength)
            : null;

    /// <summary>Null unless the section is a file.</summary>
    public static string? FileName(this MultipartSection section) =>
        section.GetContentDispositionHeader() is { } header && header.IsFileDisposition()
            ? (header.FileNameStar.HasValue ? header.FileNameStar : HeaderUtilities.RemoveQuotes(header.FileName)).ToString()
            : null;

    public static async Task<IFormCollection> ReadWholeFormAsync(this HttpRequest request, int multipartBytes)
    {
        try
        {
            if (request.OpenMultipart() is not { } body)
            {
                return await request.ReadFormAsync(request.HttpContext.RequestAborted);
            }

            request.AllowBody(multipartBytes);
            int expected = request.ContentLength <= multipartBytes ? (int)request.ContentLength : 0;
            return await ReadPartsAsync(body, new MemoryStream(expected), request.HttpContext.RequestAborted);
        }
        catch (IOException error) when (error is not BadHttpRequestException)
        {
            throw RefusedException.Invalid("The multipart body is cut short.");
        }
    }

    public static async Task<byte[]> ReadAllAsync(this IFormFile file, CancellationToken cancellationToken)
    {
        byte[] bytes = new byte[file.Length];
        await file.OpenReadStream().ReadExactlyAsync(bytes, cancellationToken);
        return bytes;
    }

    private static async Task<FormCollection> ReadPartsAsync(
        MultipartReader body, MemoryStream contents, CancellationToken cancellationToken)
    {
        var fields = default(KeyValueAccumulator);
        var files = new FormFileCollection();
        long room = ServerLimits.RequestBytes;
        while (await body.ReadNextSectionAsync(cancellationToken) is { } section)
        {
            if (fields.ValueCount + files.Count == FormReader.DefaultValueCountLimit)
            {
                throw RefusedException.Invalid($"The form is over the limit of {FormReader.DefaultValueCountLimit} fields and files.");
            }

            string name = HeaderUtilities.RemoveQuotes(section.GetContentDispositionHeader()?.Name ?? StringSegment.Empty).ToString();
            int start = (int)contents.Position;
            if (section.FileName() is { } fileName)
            {
                await section.Body.CopyToAsync(contents, cancellationToken);
                files.Add(new FormFile(contents, start, contents.Position - start, name, fileName));
            }
            else
            {
                await StreamCopyOperation.CopyToAsync(section.Body, contents, room + 1, cancellationToken);
                int length = (int)contents.Position - start;
                fields.Append(name, (room -= length) >= 0
                    ? Encoding.UTF8.GetString(contents.GetBuffer(), start, length)
                    : throw RefusedException.Invalid($"The form's fields are over the limit of {ServerLimits.RequestBytes} bytes."));
            }
        }

        return new FormCollection(fields.GetResults(), files);
    }
}
