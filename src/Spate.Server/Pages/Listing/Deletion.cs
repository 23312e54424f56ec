using MudBlazor;
using Spate.Server.Pages.Controls;
using Spate.Server.Pages.Shell;

namespace Spate.Server.Pages.Listing;

internal static class Deletion
{
    /// <summary>Whether the files are to be kept; null if the person thought better of it.</summary>
    public static async Task<bool?> AskAsync(IDialogService dialogs, string what) =>
        (bool?)await dialogs.AskAsync<ConfirmDialog>("Delete?", new()
        {
            { dialog => dialog.Text, $"This stops and deletes {what}, with the files and any shared links." },
            { dialog => dialog.Option, "Leave the files on the server's disk" },
            { dialog => dialog.Verb, "Delete" },
        });
}
