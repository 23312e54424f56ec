using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.WebUtilities;
using Spate.Server.Accounts;
using Spate.Server.Hosting;

namespace Spate.Server.Downloads.Routes;

/// <summary>The two routes that take large bodies.</summary>
internal static class AddRoutes
{
    public static AcceptsMetadata Accepts { get; } = new(
        ["application/json", "multipart/form-data", "application/x-www-form-urlencoded"], typeof(AddRequest));

    public static async Task<Results<Created<DownloadSnapshot>, Ok<DownloadSnapshot>>> AddAsync(
        Caller caller, HttpRequest request, IDownloadService downloads, CancellationToken cancellationToken)
    {
        AddRequest? add = request.HasFormContentType ? await ReadFormAsync(request, cancellationToken)
            : request.HasJsonContentType() ? await request.ReadFromJsonAsync<AddRequest>(cancellationToken)
            : throw new RefusedException(StatusCodes.Status415UnsupportedMediaType, "Send JSON with a source, or a multipart file.");
        return Answer(request, await downloads.AddAsync(caller, add ?? new AddRequest(), cancellationToken));
    }

    public static async Task<Results<Created<DownloadSnapshot>, Ok<DownloadSnapshot>>> SeedAsync(
        Caller caller, HttpRequest request, string? name, [FromQuery] string[] tracker, IDownloadService downloads,
        CancellationToken cancellationToken)
    {
        request.AllowBody(null); // the quota and the disk bound it
        MultipartReader body = request.OpenMultipart()
            ?? throw new RefusedException(StatusCodes.Status415UnsupportedMediaType, "Send the files as multipart/form-data.");
        var files = new SeedRequest(FilesAsync(body, cancellationToken), name, tracker);
        return Answer(request, await downloads.SeedAsync(caller, files, cancellationToken));
    }

    public static Results<Created<DownloadSnapshot>, Ok<DownloadSnapshot>> Answer(HttpRequest request, AddResult result) => result.IsNew
        ? TypedResults.Created($"{request.PathBase}/v1/downloads/{result.Download.Id}", result.Download)
        : TypedResults.Ok(result.Download);

    private static async Task<AddRequest> ReadFormAsync(HttpRequest request, CancellationToken cancellationToken)
    {
        IFormCollection form = await request.ReadWholeFormAsync(ServerLimits.TorrentBytes);
        if (form.Files.Count > 1)
        {
            throw RefusedException.Invalid("Send one .torrent file in each request.");
        }

        return new AddRequest
        {
            Torrent = form.Files is [{ } file] ? await file.ReadAllAsync(cancellationToken) : null,
            Source = form["source"],
            ChooseFiles = IsOn("chooseFiles"),
            Paused = IsOn("paused"),
            Compress = IsOn("compress"),
            Sequential = IsOn("sequential"),
            Name = form["name"],
            Category = form["category"],
            Tags = form["tags"].ToString().Split(','),
            SavePath = form["savePath"],
            Destination = form["destination"] is [{ Length: > 0 } destination] ? destination : null,
        };

        bool IsOn(string field) => form[field].ToString().ToUpperInvariant() is "TRUE" or "ON" or "1";
    }

    private static async IAsyncEnumerable<UploadedFile> FilesAsync(
        MultipartReader body, [EnumeratorCancellation] CancellationToken cancellationToken)
    {
        while (await body.ReadNextSectionAsync(cancellationToken) is { } section)
        {
            if (section.FileName() is { } name)
            {
                yield return new UploadedFile(name, section.Body);
            }
        }
    }
}
