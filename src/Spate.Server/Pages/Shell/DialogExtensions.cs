using Microsoft.AspNetCore.Components;
using MudBlazor;

namespace Spate.Server.Pages.Shell;

internal static class DialogExtensions
{
    private static readonly DialogOptions Options = new()
    {
        MaxWidth = MaxWidth.Small,
        FullWidth = true,
        CloseOnEscapeKey = true,
        BackdropClick = false,
    };

    public static Task<IDialogReference> OpenAsync<T>(this IDialogService dialogs, string title, DialogParameters<T>? parameters = null)
        where T : IComponent => dialogs.ShowAsync<T>(title, parameters ?? [], Options);

    /// <summary>Shows a dialog, and gives what it was closed with, or null if it was cancelled.</summary>
    public static async Task<object?> AskAsync<T>(this IDialogService dialogs, string title, DialogParameters<T>? parameters = null)
        where T : IComponent => (await (await dialogs.OpenAsync(title, parameters)).Result)?.Data;
}
