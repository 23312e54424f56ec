using Microsoft.AspNetCore.Components;
using Microsoft.JSInterop;
using MudBlazor;
using Spate.Server.Pages.Shell;

namespace Spate.Server.Pages.Adding;

/// <summary>A dialog that shows files which wait in the browser, and lets go of them when it closes.</summary>
public abstract class PickingDialog : SpateComponent
{
    [CascadingParameter]
    private protected IMudDialogInstance Dialog { get; set; } = null!;

    [Inject]
    private protected IJSRuntime Js { get; set; } = null!;

    [Inject]
    private protected Intake Intake { get; set; } = null!;

    /// <summary>The name of its files in picked.js.</summary>
    private protected abstract string Batch { get; }

    /// <inheritdoc/>
    protected override void OnInitialized() => RunInBackground(async () =>
    {
        try
        {
            while (true)
            {
                Task next = Intake.Picked.Next;
                await ShowPickedAsync();
                StateHasChanged();
                await next.WaitAsync(Gone);
            }
        }
        finally
        {
            await Js.InvokeVoidAsync($"{Batch}.clear");
        }
    });

    private protected abstract Task ShowPickedAsync();
}
