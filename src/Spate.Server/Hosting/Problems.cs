using System.Globalization;
using System.Text.Json;

namespace Spate.Server.Hosting;

/// <summary>Turns refusals, faults and bare error codes into problem details.</summary>
internal sealed class Problems(RequestDelegate next, ILogger<Problems> logger)
{
    public async Task InvokeAsync(HttpContext context)
    {
        HttpResponse response = context.Response;
        try
        {
            await next(context);
            if (response is { HasStarted: false, StatusCode: >= 400, ContentType: null, ContentLength: null })
            {
                string? detail = response.StatusCode == StatusCodes.Status413PayloadTooLarge
                    ? $"The request's body is over the limit of {ServerLimits.RequestBytes} bytes."
                    : null;
                await Results.Problem(detail, statusCode: response.StatusCode).ExecuteAsync(context);
            }
        }
        catch (Exception error) when (response.HasStarted || context.RequestAborted.IsCancellationRequested)
        {
            // Only a broken connection tells the client that what it has is not the whole.
            logger.ResponseCut(error);
            context.Abort();
        }
        catch (Exception error)
        {
            (int status, string detail) = Describe(error);
            response.Clear();
            if (error is RefusedException { RetryAfter: { } wait })
            {
                response.Headers.RetryAfter = Math.Ceiling(wait.TotalSeconds).ToString(CultureInfo.InvariantCulture);
            }

            await Results.Problem(detail, statusCode: status).ExecuteAsync(context);
        }
    }

    private (int Status, string Detail) Describe(Exception error)
    {
        switch (error)
        {
            case RefusedException refused:
                return (refused.Status, refused.Message);
            case BadHttpRequestException { InnerException: JsonException json } bad:
                return (bad.StatusCode, $"The request's JSON is not as expected at {json.Path ?? "$"}.");
            case BadHttpRequestException bad:
                return (bad.StatusCode, bad.Message);
            case JsonException json:
                return (StatusCodes.Status400BadRequest, $"The request's JSON is not as expected at {json.Path ?? "$"}.");
            case InvalidDataException form:
                return (StatusCodes.Status400BadRequest, form.Message);
            default:
                logger.RequestFailed(error);
                return (StatusCodes.Status500InternalServerError, "Something went wrong. The server's log says what.");
        }
    }
}
