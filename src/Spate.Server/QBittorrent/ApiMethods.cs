using System.Text.Json;
using Spate.Server.Hosting;

namespace Spate.Server.QBittorrent;

/// <summary>Maps methods by qBittorrent's conventions: forms in; JSON, bare text or nothing out; errors as bare text.</summary>
internal sealed class ApiMethods(RouteGroupBuilder routes)
{
    public static JsonSerializerOptions Json { get; } = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    public void Read(string path, Func<Call, object> answer) => Read(path, call => Task.FromResult(answer(call)));

    public void Read(string path, Func<Call, Task<object>> answer) => Map(path, changes: false, ServerLimits.RequestBytes, answer);

    public IEndpointConventionBuilder Change(string path, Func<Call, Task> change) => Submit(path, async call =>
    {
        await change(call);
        return "";
    });

    /// <summary>A change that has an answer.</summary>
    public IEndpointConventionBuilder Submit(string path, Func<Call, Task<object>> answer, int bodyBytes = ServerLimits.RequestBytes) =>
        Map(path, changes: true, bodyBytes, answer);

    private static async Task<IFormCollection> ReadFormAsync(HttpRequest request, int bodyBytes) =>
        request.HasFormContentType && request.ContentLength != 0 ? await request.ReadWholeFormAsync(bodyBytes) : FormCollection.Empty;

    // Both verbs are mapped, or a GET of a change would fall through to the route for unknown methods.
    private IEndpointConventionBuilder Map(string path, bool changes, int bodyBytes, Func<Call, Task<object>> answer) =>
        routes.MapMethods(path, [HttpMethods.Get, HttpMethods.Post], async context =>
        {
            IResult result;
            try
            {
                object reply = !changes || HttpMethods.IsPost(context.Request.Method)
                    ? await answer(new Call(context, await ReadFormAsync(context.Request, bodyBytes)))
                    : throw new RefusedException(StatusCodes.Status405MethodNotAllowed, "This method takes POST.");
                result = reply switch { IResult ready => ready, string text => Results.Text(text), _ => Results.Json(reply, Json) };
            }
            catch (RefusedException refused)
            {
                // Clients take 403 to mean that they must log in again.
                int status = refused.Status == StatusCodes.Status403Forbidden ? StatusCodes.Status409Conflict : refused.Status;
                result = Results.Text(refused.Message, statusCode: status);
            }

            context.Response.Headers.CacheControl = "no-store";
            await result.ExecuteAsync(context);
        });
}
