using System.Collections.Concurrent;
using System.Security;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Spate.Server.Tests.Fixtures;

/// <summary>A request that a <see cref="Site"/> has had.</summary>
internal sealed record Visit(string Path, Dictionary<string, string> Query, Dictionary<string, string> Headers, string Body);

/// <summary>A web site on loopback, whose pages a test sets: a feed's, an indexer's or a webhook's.</summary>
internal sealed class Site : IAsyncDisposable
{
    private readonly ConcurrentDictionary<string, Func<Visit, IResult>> _pages = new();
    private readonly ConcurrentQueue<Visit> _visits = new();
    private readonly WebApplication _app;

    private Site()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        _app = builder.Build();
        _app.Run(AnswerAsync);
    }

    public string Url => _app.Urls.Single();

    public static async Task<Site> StartAsync()
    {
        var site = new Site();
        await site._app.StartAsync(Wait.Token);
        return site;
    }

    public static string Rss(params string[] items) => $"""
        <rss version="2.0" xmlns:torznab="http://torznab.com/schemas/2015/feed">
        <channel><title>Open films</title>{string.Concat(items)}</channel></rss>
        """;

    public static string Item(string title, string link, string more = "") =>
        $"<item><title>{SecurityElement.Escape(title)}</title><link>{SecurityElement.Escape(link)}</link>{more}</item>";

    public static string Attribute(string name, object value) => $"""<torznab:attr name="{name}" value="{value}"/>""";

    /// <summary>Gives the page's URL.</summary>
    public string Serve(string path, Func<Visit, IResult> answer)
    {
        _pages[path] = answer;
        return Url + path;
    }

    public string Serve(string path, string xml) => Serve(path, _ => Results.Text(xml, "application/xml"));

    public string Serve(string path, byte[] bytes) => Serve(path, _ => Results.Bytes(bytes));

    public string Serve(string path, int status) => Serve(path, _ => Results.StatusCode(status));

    public Visit[] VisitsTo(string path) => [.. _visits.Where(visit => visit.Path == path)];

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private async Task AnswerAsync(HttpContext context)
    {
        HttpRequest request = context.Request;
        using var body = new StreamReader(request.Body);
        var visit = new Visit(
            request.Path,
            request.Query.ToDictionary(pair => pair.Key, pair => pair.Value.ToString()),
            request.Headers.ToDictionary(pair => pair.Key, pair => pair.Value.ToString(), StringComparer.OrdinalIgnoreCase),
            await body.ReadToEndAsync(context.RequestAborted));
        IResult answer = _pages.TryGetValue(visit.Path, out Func<Visit, IResult> page) ? page(visit) : Results.NotFound();
        _visits.Enqueue(visit);
        await answer.ExecuteAsync(context);
    }
}
