using Microsoft.Extensions.FileProviders;

namespace Spate.Server.Pages;

/// <summary>Serves the styles and scripts that are embedded in this assembly, to anyone.</summary>
internal static class PageAssets
{
    private const string Root = "/assets";

    public static void UsePageAssets(this IApplicationBuilder app) => app.UseWhen(
        context => context.Request.Path.StartsWithSegments(Root),
        assets => assets.UseResponseCompression().UseStaticFiles(new StaticFileOptions
        {
            RequestPath = Root,
            FileProvider = new EmbeddedFileProvider(typeof(PageAssets).Assembly, "assets"),
            OnPrepareResponse = file => file.Context.Response.Headers.CacheControl = "no-cache",
        }));
}
