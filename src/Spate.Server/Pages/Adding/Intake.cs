using Microsoft.JSInterop;
using MudBlazor;
using Spate.Server.Concurrency;
using Spate.Server.Pages.Shell;

namespace Spate.Server.Pages.Adding;

/// <summary>Opens the dialogs that add things, for buttons and for whatever is pasted or dropped anywhere on a page.</summary>
internal sealed class Intake(IDialogService dialogs, IJSRuntime js) : IDisposable
{
    private DotNetObjectReference<Intake>? _self;
    private (Type Kind, IDialogReference Dialog)? _last;

    /// <summary>Raised when files have been picked or dropped. They stay in the browser, with picked.js, until they are sent.</summary>
    public Signal Picked { get; } = new();

    public async Task ListenAsync() => await js.InvokeVoidAsync("spate.listen", _self ??= DotNetObjectReference.Create(this));

    /// <param name="links">Text to start with. Nothing is added until the person says so.</param>
    [JSInvokable]
    public Task AddAsync(string? links) => OpenAsync<AddDialog>("Add downloads", new() { { dialog => dialog.Links, links } });

    [JSInvokable]
    public Task SeedAsync() => OpenAsync<SeedDialog>("Seed your own files", []);

    public void Dispose() => _self?.Dispose();

    private async Task OpenAsync<T>(string title, DialogParameters<T> parameters)
        where T : SpateComponent
    {
        if (_last is { Dialog.Result.IsCompleted: false } open)
        {
            if (open.Kind == typeof(T))
            {
                Picked.Raise();
                return;
            }

            open.Dialog.Close();
        }

        _last = (typeof(T), await dialogs.OpenAsync(title, parameters));
    }
}
