using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Spate.Server.Tests.Destinations;

/// <summary>A web server on loopback whose requests a test can count, hold and answer itself.</summary>
internal abstract class HookedServer : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _requests = new();
    private WebApplication _app;

    public string Url => _app.Urls.Single();

    /// <summary>Sees each request, as <c>METHOD /path?query</c>. If it gives a task, that task answers in the server's place.</summary>
    public Func<string, HttpContext, Task> Hook { get; set; }

    public static Task AnswerAsync(HttpContext context, int status, string body)
    {
        context.Response.StatusCode = status;
        return AfterBodyAsync(context, () => context.Response.WriteAsync(body));
    }

    /// <summary>Takes the request, and then says nothing until the client goes.</summary>
    public static Task HangAsync(HttpContext context) => AfterBodyAsync(context, () => Task.Delay(-1, context.RequestAborted));

    public int Count(string text) => _requests.Count(request => request.Contains(text, StringComparison.Ordinal));

    /// <summary>Lets each fault answer one request that holds the text, in turn.</summary>
    public void Fail(string text, params RequestDelegate[] faults)
    {
        var left = new ConcurrentQueue<RequestDelegate>(faults);
        Hook = (request, context) =>
            request.Contains(text, StringComparison.Ordinal) && left.TryDequeue(out var fault) ? fault(context) : null;
    }

    public virtual ValueTask DisposeAsync() => _app.DisposeAsync();

    public abstract Task ServeAsync(HttpContext context);

    protected async Task ListenAsync()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            (kestrel.Limits.MaxRequestBodySize, kestrel.Limits.MinRequestBodyDataRate) = (null, null);
            kestrel.Listen(IPAddress.Loopback, 0);
        });
        _app = builder.Build();
        _app.Run(context =>
        {
            string request = $"{context.Request.Method} {context.Request.Path.Value}{context.Request.QueryString}";
            _requests.Enqueue(request);
            return Hook?.Invoke(request, context) ?? ServeAsync(context);
        });
        await _app.StartAsync();
    }

    private static async Task AfterBodyAsync(HttpContext context, Func<Task> then)
    {
        await context.Request.Body.CopyToAsync(Stream.Null);
        await then();
    }
}
